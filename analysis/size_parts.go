package analysis

import "context"

const (
	// sizeParts are equal in packets, so that none falls in a silence.
	sizeParts = 5
	// sizeFewestForParts leaves each part two packets beyond its p99.
	sizeFewestForParts = sizeParts * 200
)

// A SizePart is the answer, to about 2%, had only a part been captured.
type SizePart struct {
	FromSeconds float64 `json:"from_s"` // counted from the first packet
	ToSeconds   float64 `json:"to_s"`
	SizeNeed
}

func (z *sizer) partJobs() (jobs []func(context.Context) error) {
	s := z.store
	if s.Len() < sizeFewestForParts {
		return nil
	}
	q := z.question
	q.near, q.rough = z.answer.link, true
	z.size.Parts = make([]SizePart, sizeParts)
	for i := range sizeParts {
		jobs = append(jobs, func(ctx context.Context) error {
			part, err := s.Slice(s.Len()*i/sizeParts, s.Len()*(i+1)/sizeParts)
			if err != nil {
				return err
			}
			need, err := q.need(ctx, part)
			z.size.Parts[i] = SizePart{float64(part.First()-s.First()) / 1e9, float64(part.Last()-s.First()) / 1e9, need}
			return err
		})
	}
	return jobs
}
