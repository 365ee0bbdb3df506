//go:build !amd64

package packet

import "github.com/traceq/traceq/trace"

func plainAVX2([]byte, []Place, []Port, *Tuple, *Header, *trace.Segment) int { return 0 }
