package filter

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Both limits are far above any real filter, and keep the stack small.
const (
	maxNesting = 200
	maxBytes   = 1 << 17
)

// A parser stops at its first error: from then on it sees the end of the text.
type parser struct {
	tokens  []string
	at      int
	nesting int
	last    qualifiers // for the short form, as in "port 80 or 443"
	err     error
}

func parse(expression string) (condition, error) {
	if len(expression) > maxBytes {
		return nil, fmt.Errorf("it is longer than %d bytes", maxBytes)
	}
	tokens, err := lex(expression)
	if err != nil || len(tokens) == 0 {
		return func(*layout) test { return always }, err
	}
	p := &parser{tokens: tokens}
	root := p.expression()
	if p.peek(0) != "" {
		p.unexpected(`"and" or "or"`)
	}
	return root, p.err
}

func (p *parser) peek(ahead int) string {
	if p.err != nil || p.at+ahead >= len(p.tokens) {
		return ""
	}
	return p.tokens[p.at+ahead]
}

func (p *parser) take() string {
	token := p.peek(0)
	p.at++
	return token
}

func (p *parser) accept(token string) bool {
	if p.peek(0) != token {
		return false
	}
	p.at++
	return true
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.unexpected(fmt.Sprintf("%q", token))
	}
}

// fail records the error. Its nil result is never compiled.
func (p *parser) fail(format string, args ...any) condition {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	return nil
}

func (p *parser) unexpected(wanted string) condition {
	switch token := p.peek(0); {
	case token == "":
		return p.fail("it ends where %s should follow", wanted)
	case slices.Contains(unsupported, token):
		return p.fail("%q is not supported; let tcpdump apply it: tcpdump -r FILE -w - FILTER | traceq COMMAND -",
			token)
	default:
		return p.fail("found %q where %s should be%s", token, wanted, advice(token))
	}
}

// advice recognizes the usual slips.
func advice(token string) string {
	lower := strings.ToLower(token)
	layer, _, dotted := strings.Cut(lower, ".")
	if port, under := service(lower); under != nil {
		return fmt.Sprintf(`; for that service write "port %d"`, port)
	}
	switch {
	case dotted && (protocols[layer] != nil ||
		slices.Contains([]string{"eth", "frame", "ipv6", "http", "dns", "vlan"}, layer)):
		return `; that is Wireshark's display syntax, and tcpdump's is needed, as in "tcp port 443 and host 192.0.2.1"`
	case lower == "dns":
		return `; for that service write "port 53"`
	case lower == "ipv4" || lower == "ipv6":
		return `; write "ip" or "ip6"`
	case lower != token && (protocols[lower] != nil || slices.Contains(keywords, lower)):
		return "; keywords are in lower case"
	case strings.Count(token, ".") == 3 || strings.Contains(token, "::"):
		return fmt.Sprintf(`; for an address write "host %s"`, token)
	}
	return ""
}

// enter counts a level of nesting, which the caller leaves by p.nesting--.
func (p *parser) enter() {
	if p.nesting++; p.nesting > maxNesting {
		p.fail("it is nested more than %d deep", maxNesting)
	}
}

// expression gives "and" and "or" equal precedence, from the left.
func (p *parser) expression() condition {
	left := p.term()
	for {
		switch {
		case p.accept("and"):
			left = and(left, p.term())
		case p.accept("or"):
			left = or(left, p.term())
		default:
			return left
		}
	}
}

func (p *parser) term() condition {
	p.enter()
	defer func() { p.nesting-- }()
	switch {
	case p.accept("not"):
		return not(p.term())
	case p.atRelation():
		p.last = qualifiers{}
		return p.relation()
	case p.accept("("):
		outer := p.last
		inner := p.expression()
		p.expect(")")
		p.last = outer
		return inner
	case p.last.kind != "" && isOperand(p.peek(0)):
		return p.operand(p.last)
	}
	p.last = qualifiers{}
	return p.primitive()
}

func (p *parser) primitive() condition {
	for _, w := range wrapperKinds[vlanTag:] {
		if p.accept(w.keyword) {
			id := p.optionalID(w.keyword, w.largestID)
			return func(l *layout) test { return w.step(l, id) }
		}
	}
	switch word := p.peek(0); {
	case p.accept("greater"):
		return lengthIn(p.number(), math.MaxUint32)
	case p.accept("less"):
		return lengthIn(0, p.number())
	case p.accept("outbound"):
		return outbound(word)
	case p.accept("inbound"):
		return not(outbound(word))
	}
	return p.qualified()
}

func (p *parser) number() uint32 {
	n, ok := number(p.peek(0))
	if !ok {
		p.unexpected("a whole number below 2^32")
	}
	p.at++
	return n
}

func (p *parser) optionalID(word string, largest uint32) int64 {
	id, given := number(p.peek(0))
	if !given {
		return anyID
	}
	if p.at++; id > largest {
		p.fail("%s %d is above the largest, %d", word, id, largest)
	}
	return int64(id)
}

// qualified parses [protocol] [direction] [kind] operand, or a protocol alone.
func (p *parser) qualified() condition {
	q := qualifiers{protocol: protocolWord(p.peek(0))}
	if q.protocol != "" {
		p.at++
	}
	if word := p.peek(0); word == "broadcast" || word == "multicast" {
		if c := groupAddress(q.protocol, p.take()); c != nil {
			return c
		}
		return p.fail("%q cannot be used with %q", q.protocol, word)
	}
	directed := p.direction(&q)
	switch word := p.peek(0); {
	case word == "host" || word == "net" || word == "port" || word == "portrange" || word == "proto" && !directed:
		q.kind = p.take()
	case directed:
		q.kind = "host"
	case q.protocol == "ether":
		return p.unexpected(`"host", "src", "dst" or "proto"`)
	case q.protocol == "":
		return p.unexpected(`a test such as "tcp", "host" or "port"`)
	default:
		return protocols[q.protocol]
	}
	p.last = q
	if next := p.peek(0); next == "not" || next == "(" {
		return p.term()
	}
	return p.operand(q)
}

func (p *parser) direction(q *qualifiers) bool {
	var other string
	switch {
	case p.accept("src"):
		q.direction, other = source, "dst"
	case p.accept("dst"):
		q.direction, other = destination, "src"
	default:
		return false
	}
	if p.peek(1) == other && p.accept("or") {
		q.direction, p.at = eitherEnd, p.at+1
	} else if p.peek(1) == other && p.accept("and") {
		q.direction, p.at = bothEnds, p.at+1
	}
	return true
}
