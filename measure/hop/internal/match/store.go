package match

import (
	"cmp"
	"context"
	"slices"

	"github.com/traceq/traceq/trace"
)

// An AddPacket takes the next packet of a store.
type AddPacket func(time int64, length uint32, mark bool)

// Store returns a store of the packets that fill adds, in little memory. Its
// origin is BEFORE's first packet, and it keeps the marks if they are in columns.
func (p *Pairs) Store(
	ctx context.Context, columns trace.Columns, source trace.Source, fill func(AddPacket) error,
) (*trace.Store, error) {
	const budget, batchPackets = 16 << 20, 4096
	builder := trace.NewBuilder(trace.BuilderOptions{Columns: columns, MemoryBudget: budget, TempDir: p.tempDir})
	defer builder.Discard()
	builder.Skip(p.covers[0].first)
	var failed error
	b := trace.NewBatch(trace.Lengths|trace.Marks, batchPackets)
	err := fill(func(time int64, length uint32, mark bool) {
		b.Times, b.Lengths, b.Marks = append(b.Times, time), append(b.Lengths, length), append(b.Marks, mark)
		if b.Len() == batchPackets {
			failed, b = cmp.Or(failed, builder.Append(b)), b.Slice(0, 0)
		}
	})
	if err = cmp.Or(err, failed, builder.Append(b)); err != nil {
		return nil, err
	}
	return builder.Finish(ctx, source)
}

// describe fills in what is known of the captures themselves.
func (m *matching) describe(ctx context.Context) (err error) {
	before := m.points[0]
	if m.window != nil {
		m.window.Admit(before.first)
		m.from, m.to = m.window.Bounds()
	}
	source := trace.Source{Format: before.source.format.Name, Resolution: before.used[0].Resolution, AbsoluteTime: true,
		Selection: trace.Selection{Filter: m.Filter, From: m.From, To: m.To, Timezone: m.Timezone},
		Comments:  before.comments, Warnings: slices.Concat(before.warnings, m.points[1].warnings)}
	for _, s := range m.sources {
		source.Files = append(source.Files, s.file)
	}
	for side, p := range m.points {
		if m.NotIP[side] = p.notIP; p.name != "" {
			m.Pairs.Interfaces[side] = p.used[0].String()
		}
	}
	for _, i := range before.used {
		if i.Name != "" {
			source.Interfaces = append(source.Interfaces, i.Name)
		}
	}
	m.OutOfOrder = before.outOfOrder
	m.Before, err = m.Store(ctx, trace.Lengths, source, func(add AddPacket) error {
		return before.sightings.Each(ctx, func(s *sighting) {
			if s.selected && m.from <= s.time && s.time < m.to {
				add(s.time, s.length, false)
			}
		})
	})
	if err == nil && m.Before.Len() == 0 {
		return before.source.fail("check --filter, --from and --to", "no packet is selected")
	}
	return err
}
