//go:build !linux

package memcap

func room() (bytes int64, capped bool) { return 0, false }
