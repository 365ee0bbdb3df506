package ingest

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"testing"
)

// TestCutAnywhere cuts each format at every byte.
func TestCutAnywhere(t *testing.T) {
	packets := traffic(3)
	for format, write := range writers {
		t.Run(format, func(t *testing.T) {
			content, whole := write(packets), 0
			for size := 1; size < len(content); size++ {
				if size == len(write(packets[:whole+1])) {
					whole++
				}
				store, err := loadBytes(content[:size], Options{Format: format})
				if whole == 0 {
					wantInputError(t, err, "")
					continue
				}
				if err != nil {
					t.Fatal(size, err)
				}
				wantPackets(t, store, packets[:whole])
				if end := len(write(packets[:whole])); size > end {
					wantWarning(t, store, "truncated", fmt.Sprintf("at byte %d:", end))
				} else {
					wantNoWarning(t, store)
				}
			}
		})
	}
}

func TestZerosAfterACrash(t *testing.T) {
	packets := traffic(5)
	for _, write := range writers {
		content := append(write(packets), make([]byte, 1<<20)...)
		store := mustLoad(t, content, Options{})
		wantPackets(t, store, packets)
		wantWarning(t, store, "truncated", "only zeros")
		_, err := loadBytes(append(content, 1), Options{})
		wantInputError(t, err, fmt.Sprintf("at byte %d: corrupt", len(write(packets))))
	}
}

func TestCorruptLengths(t *testing.T) {
	packets := traffic(9)
	for _, c := range []struct {
		format string
		field  int // in the sixth record
		value  uint32
		cause  string
	}{
		{"pcap", 8, 0xffffffff, "captured length of 4294967295"},
		{"pcap", 8, 1_000_000, "captured length of 1000000"},
		{"pcap", 8, 50_000, "captured length of 50000"}, // runs past the end, as a cut would
		{"pcap", 12, 0x80000000, "wire length of 2147483648"},
		{"pcap", 4, 0x7fffffff, "fraction of a second"},
		{"pcapng", 4, 0xfffffff0, "above the limit"},
		{"pcapng", 4, 1 << 20, "more than it holds"},
		{"pcapng", 4, 4000, "more than it holds"},
		{"pcapng", 4, 0, "too short"},
		{"pcapng", 4, 92, "at its start and"},
		{"pcapng", 8, 7, "interface 7"},
		{"pcapng", 12, 0xffffffff, "after the year 2262"},
		{"pcapng", 20, 200, "in a block that holds 56"},
		{"pcapng", 24, 0xffffffff, "wire length"},
		{"snoop", 8, 0, "length of 0 bytes"},
		{"snoop", 8, 0xffffff00, "claims a length"},
		{"snoop", 4, 0xffffffff, "captured length"},
		{"erf", 8, 0x00000402, "length of 0 bytes"},
		{"erf", 8, 0xf0f00402, "length of 61680 bytes"},
		{"erf", 8, 0x48000470, "type 112"},
	} {
		t.Run(fmt.Sprint(c.format, c.field, "=", c.value), func(t *testing.T) {
			content, start := writers[c.format](packets), len(writers[c.format](packets[:5]))
			binary.LittleEndian.PutUint32(content[start+c.field:], c.value)
			before := allocated()
			_, err := loadBytes(content, Options{})
			wantInputError(t, err, fmt.Sprintf("at byte %d: corrupt %s", start, c.format))
			wantInputError(t, err, c.cause)
			if used := allocated() - before; used > 4<<20 {
				t.Errorf("%d bytes allocated", used)
			}
		})
	}
}

// TestLostFraming shortens or lengthens one record by every small amount.
// Reading on from the wrong place must never pass for a sound file.
func TestLostFraming(t *testing.T) {
	packets := traffic(40)
	for captured := range byte(120) {
		content := plainPcap.write(packets)
		content[len(plainPcap.write(packets[:20]))+8] = captured
		if store, err := loadBytes(content, Options{}); err == nil && captured != 54 {
			t.Errorf("a captured length of %d gave %d packets and %v", captured, store.Len(), store.Source().Warnings)
		}
	}
}

func TestNotATrace(t *testing.T) {
	var archive bytes.Buffer
	if err := tar.NewWriter(&archive).WriteHeader(&tar.Header{Name: "a.pcap"}); err != nil {
		t.Fatal(err)
	}
	n := ng{little}
	for cause, content := range map[string][]byte{
		"is empty":                     nil,
		"once decompressed":            gzipped(nil),
		"web page":                     []byte("\n\n<!DOCTYPE html>\n<html><title>Sign in</title>"),
		"Git LFS pointer":              []byte("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"),
		"zip archive":                  []byte("PK\x03\x04\x14\x00\x00\x00"),
		"tar archive":                  gzipped(archive.Bytes()),
		"starts with the bytes 00 00":  make([]byte, 1000),
		"unknown format":               bytes.Repeat([]byte{0x80, 1, 0xfe, 0, 3}, 99),
		"no packets in this pcap":      plainPcap.write(nil),
		"inside its first pcap header": plainPcap.write(nil)[:10],
		"before its first packet ends": plainPcap.write(traffic(1))[:50],
		"only 1 packet in Simple":      slices.Concat(n.section(), n.port(1), n.block(3, make([]byte, 8))),
		"292 years": slices.Concat(n.section(), n.port(1, n.number(14, 1<<64-9e9)), n.port(1, n.number(14, 9e9)),
			n.packet(0, 0, testPacket{}), n.packet(1, 0, testPacket{})),
	} {
		path := saved(t, "x.pcap", content)
		_, err := Load(t.Context(), []string{path}, Options{})
		wantInputError(t, err, path+": ")
		wantInputError(t, err, cause)
	}
	_, err := Load(t.Context(), []string{t.TempDir()}, Options{})
	wantInputError(t, err, "folder")
	_, err = loadBytes(plainPcap.write(traffic(1)), Options{Format: "snoop"})
	wantInputError(t, err, "this is pcap, not snoop")
	if _, err = Load(t.Context(), []string{filepath.Join(t.TempDir(), "absent")}, Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an absent file gave %v", err)
	}
}
