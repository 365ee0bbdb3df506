package textbook

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/stats/eventrate"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/trace"
)

const (
	networkFileVersion = 1
	networkFileShape   = `a network is JSON, as in ` +
		`{"nodes": [{"name": "a", "arrival_rate": 8, "service_time": "100ms"}]}`
)

// A networkReader walks the JSON token by token, so that a fault has a line.
type networkReader struct {
	name    string
	content []byte
	decoder *json.Decoder
	nodes   []model.Node
	offsets []int64 // of each node
}

// readNetworkFile reads the nodes, and notes where each begins.
func readNetworkFile(name string, content []byte) (*networkReader, error) {
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	r := &networkReader{name: name, content: content}
	if err := json.Unmarshal(content, new(json.RawMessage)); err != nil {
		return nil, r.syntaxError(err)
	}
	// The version comes first wherever it stands, since a later format has other keys.
	for _, member := range []func(key string) error{r.version, r.topMember} {
		r.decoder = json.NewDecoder(bytes.NewReader(content))
		r.decoder.UseNumber()
		if err := r.object("a network", member); err != nil {
			return nil, r.place(err, r.decoder.InputOffset())
		}
	}
	return r, nil
}

// syntaxError explains why the content is not one JSON value.
func (r *networkReader) syntaxError(err error) error {
	offset := int64(len(r.content))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	}
	switch first := json.NewDecoder(bytes.NewReader(r.content)).Decode(new(json.RawMessage)); {
	case first == nil:
		err = errors.New("more text follows the network's closing brace")
	case errors.Is(first, io.EOF), errors.Is(first, io.ErrUnexpectedEOF):
		err = errors.New("the file ends before the network does")
	default:
		err = fmt.Errorf("not valid JSON: %w", err)
	}
	return r.place(err, offset)
}

func (r *networkReader) place(err error, offset int64) error {
	before := r.content[:min(int(offset), len(r.content))]
	placed := &trace.InputError{File: r.name, Err: err, Line: 1 + int64(bytes.Count(before, []byte("\n")))}
	if !bytes.Contains(before, []byte(":")) {
		placed.Hint = networkFileShape
	}
	return placed
}

func (r *networkReader) skip() error { return r.decoder.Decode(new(json.RawMessage)) }

// enclosed calls item for everything between the brackets.
func (r *networkReader) enclosed(what string, opening, closing json.Delim, item func() error) error {
	token, err := r.decoder.Token()
	if err == nil && token != opening {
		return fmt.Errorf("%s must be written between %c and %c", what, opening, closing)
	}
	for err == nil && r.decoder.More() {
		err = item()
	}
	if err == nil {
		_, err = r.decoder.Token()
	}
	return err
}

func (r *networkReader) object(what string, member func(key string) error) error {
	seen := map[json.Token]bool{}
	return r.enclosed(what, '{', '}', func() error {
		key, err := r.decoder.Token()
		if err != nil {
			return err
		}
		if seen[key] {
			return fmt.Errorf("the key %q comes twice", key)
		}
		seen[key] = true
		return member(fmt.Sprint(key))
	})
}

// readNetworkValue parses a number or a string as a flag's value would be.
func readNetworkValue[T any](r *networkReader, key string, target *T, parse func(string) (T, error)) error {
	token, err := r.decoder.Token()
	if err != nil {
		return err
	}
	switch token.(type) {
	case string, json.Number:
	default:
		return fmt.Errorf("%q must be a number or a string", key)
	}
	if *target, err = parse(fmt.Sprint(token)); err != nil {
		return fmt.Errorf("%q: %w", key, err)
	}
	return nil
}

func (r *networkReader) version(key string) error {
	if key != "version" {
		return r.skip()
	}
	var version int
	err := readNetworkValue(r, key, &version, parseNetworkCount)
	if version > networkFileVersion {
		return fmt.Errorf("the file has version %d, and this traceq reads up to %d; upgrade traceq", version,
			networkFileVersion)
	}
	return err
}

func (r *networkReader) topMember(key string) error {
	switch key {
	case "version", "comment":
		return r.skip()
	case "nodes":
		return r.enclosed(`"nodes"`, '[', ']', r.node)
	}
	return fmt.Errorf("a network has no key %q; its keys are version, nodes and comment", key)
}

// A writtenNode holds the three ways to state a service time. Zero is absent.
type writtenNode struct {
	model.Node
	serviceRate, lengthBytes float64
	linkRate                 trace.BitRate
}

func (r *networkReader) node() error {
	var node writtenNode
	start := int64(-1)
	err := r.object("a node", func(key string) error {
		if start < 0 {
			start = r.decoder.InputOffset()
		}
		return r.nodeMember(&node, key)
	})
	switch {
	case err != nil:
		return err
	case node.Name == "":
		return fmt.Errorf(`node %d needs a "name"`, len(r.nodes)+1)
	}
	switch byTime, byRate, byLength, byLink := node.ServiceTimeS > 0, node.serviceRate > 0, node.lengthBytes > 0,
		node.linkRate > 0; {
	case byTime && !byRate && !byLength && !byLink:
	case !byTime && byRate && !byLength && !byLink:
		node.ServiceTimeS = 1 / node.serviceRate
	case !byTime && !byRate && byLength && byLink:
		node.ServiceTimeS = 8 * node.lengthBytes / float64(node.linkRate)
	default:
		return fmt.Errorf(`node %q needs exactly one of "service_time", "service_rate", `+
			`or "link_rate" with "length", above zero`, node.Name)
	}
	r.nodes, r.offsets = append(r.nodes, node.Node), append(r.offsets, start)
	return nil
}

func (r *networkReader) nodeMember(node *writtenNode, key string) error {
	switch key {
	case "name":
		return readNetworkValue(r, key, &node.Name, func(name string) (string, error) { return name, nil })
	case "arrival_rate":
		return readNetworkValue(r, key, &node.ArrivalRatePPS, eventrate.Parse)
	case "service_time":
		return readNetworkValue(r, key, &node.ServiceTimeS, trace.ParseSeconds)
	case "service_rate":
		return readNetworkValue(r, key, &node.serviceRate, eventrate.Parse)
	case "link_rate":
		return readNetworkValue(r, key, &node.linkRate, trace.ParseBitRate)
	case "length":
		return readNetworkValue(r, key, &node.lengthBytes, trace.ParseBytes)
	case "servers":
		return readNetworkValue(r, key, &node.Servers, parseNetworkCount)
	case "routes":
		return r.object(`"routes"`, func(to string) error {
			node.Routes = append(node.Routes, model.Route{To: to})
			return readNetworkValue(r, to, &node.Routes[len(node.Routes)-1].Probability, parseNetworkProbability)
		})
	case "comment":
		return r.skip()
	}
	return fmt.Errorf("a node has no key %q; its keys are name, arrival_rate, service_time, service_rate, "+
		"link_rate, length, servers, routes and comment", key)
}

func parseNetworkCount(text string) (int, error) { return human.ParseCount(text, 1, math.MaxInt32) }

func parseNetworkProbability(text string) (float64, error) {
	p, err := strconv.ParseFloat(text, 64)
	if err != nil || !(p >= 0 && p <= 1) {
		return 0, fmt.Errorf("the routing probability %s is not between 0 and 1", text)
	}
	return p, nil
}
