package filter

// An arithmetic is a parsed expression of numbers. Compiled, it has a value
// and a guard: the test that the headers it reads are there, or nil.
type arithmetic func(*layout) (v value, guard test)

var comparisons = map[string]func(a, b uint32) bool{
	"=":  func(a, b uint32) bool { return a == b },
	"!=": func(a, b uint32) bool { return a != b },
	"<":  func(a, b uint32) bool { return a < b },
	"<=": func(a, b uint32) bool { return a <= b },
	">":  func(a, b uint32) bool { return a > b },
	">=": func(a, b uint32) bool { return a >= b },
}

// An operator binds the operand on each side with some strength.
type operator struct {
	left, right int
	apply       func(a, b uint32) uint32
}

const unaryStrength = 11

// tcpdump's grammar gives % and ^ no precedence, with the effect that they
// take the nearest operand on their left and everything on their right.
var operators = map[string]operator{
	"|":  {1, 2, func(a, b uint32) uint32 { return a | b }},
	"&":  {3, 4, func(a, b uint32) uint32 { return a & b }},
	"<<": {5, 6, func(a, b uint32) uint32 { return a << b }},
	">>": {5, 6, func(a, b uint32) uint32 { return a >> b }},
	"+":  {7, 8, func(a, b uint32) uint32 { return a + b }},
	"-":  {7, 8, func(a, b uint32) uint32 { return a - b }},
	"*":  {9, 10, func(a, b uint32) uint32 { return a * b }},
	"/":  {9, 10, func(a, b uint32) uint32 { return a / b }},
	"%":  {12, 0, func(a, b uint32) uint32 { return a % b }},
	"^":  {12, 0, func(a, b uint32) uint32 { return a ^ b }},
}

// atRelation reports whether a comparison of numbers starts here. After a
// number or a parenthesis, only what follows can tell.
func (p *parser) atRelation() bool {
	first, after := p.peek(0), 1
	if first == "len" || first == "-" || p.peek(1) == "[" {
		return true
	}
	if _, numeric := number(first); !numeric && first != "(" {
		return false
	}
	for open := 1; first == "(" && open > 0 && p.peek(after) != ""; after++ {
		switch p.peek(after) {
		case "(":
			open++
		case ")":
			open--
		}
	}
	return comparisons[p.peek(after)] != nil || operators[p.peek(after)].apply != nil
}

func (p *parser) relation() condition {
	left := p.arithmetic(0)
	compare := comparisons[p.peek(0)]
	if compare == nil {
		return p.unexpected(`a comparison such as "=" or ">"`)
	}
	p.at++
	right := p.arithmetic(0)
	return func(l *layout) test {
		a, guardA := left(l)
		b, guardB := right(l)
		return guarded(guardA, guarded(guardB, func(f *frame) bool { return compare(a(f), b(f)) }))
	}
}

// guarded joins two tests, of which either may be nil.
func guarded(guard, t test) test {
	switch {
	case guard == nil:
		return t
	case t == nil:
		return guard
	}
	return both(guard, t)
}

func (p *parser) arithmetic(strength int) arithmetic {
	p.enter()
	defer func() { p.nesting-- }()
	left := p.factor()
	for {
		symbol := p.peek(0)
		op, found := operators[symbol]
		if !found || op.left < strength {
			return left
		}
		p.at++
		divides := symbol == "/" || symbol == "%"
		start := p.at
		right := p.arithmetic(op.right)
		if p.err == nil && divides && p.at == start+1 {
			if n, numeric := number(p.tokens[start]); numeric && n == 0 {
				p.fail("it divides by zero")
			}
		}
		left = combine(left, right, op.apply, divides)
	}
}

// combine keeps only the left operand's guard, as libpcap does: in
// "ip[2:2] - tcp[12]" nothing checks that the packet is TCP.
func combine(left, right arithmetic, apply func(a, b uint32) uint32, divides bool) arithmetic {
	return func(l *layout) (value, test) {
		a, guard := left(l)
		b, _ := right(l)
		return func(f *frame) uint32 {
			x, y := a(f), b(f)
			if divides && y == 0 {
				f.divided = true
				return 0
			}
			return apply(x, y)
		}, guard
	}
}

func unguarded(v value) arithmetic { return func(*layout) (value, test) { return v, nil } }

func (p *parser) factor() arithmetic {
	switch {
	case p.accept("len"):
		return unguarded(func(f *frame) uint32 { return f.length })
	case p.accept("-"):
		minusOne := unguarded(func(*frame) uint32 { return 1<<32 - 1 })
		return combine(p.arithmetic(unaryStrength), minusOne, operators["*"].apply, false)
	case p.accept("("):
		inner := p.arithmetic(0)
		p.expect(")")
		return inner
	case p.peek(1) == "[":
		return p.bytes()
	}
	n := p.number()
	return unguarded(func(*frame) uint32 { return n })
}

// bytes parses protocol[offset] or protocol[offset:size].
func (p *parser) bytes() arithmetic {
	protocol := protocolWord(p.peek(0))
	if protocol == "" || protocol == "stp" || protocol == "pppoed" || protocol == "esp" || protocol == "ah" {
		p.unexpected(`a protocol whose bytes can be tested, such as "ip" or "tcp",`)
	}
	p.at += 2
	index, size := p.arithmetic(0), uint32(1)
	if p.accept(":") {
		if size = p.number(); size != 1 && size != 2 && size != 4 {
			p.fail("a size in brackets is 1, 2 or 4, not %d", size)
		}
	}
	p.expect("]")
	return func(l *layout) (value, test) {
		offset, indexGuard := index(l)
		start, guard := l.header(protocol)
		load := func(f *frame) uint32 { return f.load(start(f)+int64(offset(f)), int(size)) }
		return load, guarded(indexGuard, guard)
	}
}

// header returns where a protocol's header starts and the test that it is
// there. As in tcpdump, tcp[] and its like apply to IPv4 alone.
func (l *layout) header(protocol string) (start func(*frame) int64, guard test) {
	link, network := l.headerAt, l.networkAt
	switch protocol {
	case "ether":
		return func(*frame) int64 { return link }, nil
	case "ip", "ip6", "arp", "rarp":
		return func(*frame) int64 { return network }, protocols[protocol](l)
	case "icmp6":
		return func(*frame) int64 { return network + ipv6Header }, both(l.carries(typeIPv6),
			equal(network+6, 1, protocolICMPv6))
	}
	return func(f *frame) int64 { return f.afterIPv4(network) }, both(l.carries(typeIPv4),
		both(protocols[protocol](l), l.firstFragment()))
}
