package trace

import "time"

// A Source is what reading learned about a trace, beyond its packets.
type Source struct {
	Files        []File
	Format       string        // such as "pcap"; "mixed" when the files differ
	Resolution   time.Duration // the finest step that the format can write; 0 if unknown
	AbsoluteTime bool          // times count from the Unix epoch
	LinkRate     BitRate       // the capture's own interface speed; 0 if unknown
	Interfaces   []string      // names from the capture: untrusted text
	Comments     []string      // likewise
	Flows        *FlowTable    // nil unless the store has the Flows column
	Warnings     []Warning
}

// A File is one input.
type File struct {
	Name string `json:"name"`
	Size int64  `json:"size_bytes"` // as stored, before decompression
}
