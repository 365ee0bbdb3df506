package tcpsim

// A pool holds the items of many lists, numbered from 1. The latest freed is
// used first, so that few cache lines are touched however long the run. It grows
// by pages, since a copy would take most memory just when least is left.
type pool[T any] struct {
	pages []page[T]
	free  []uint32
	made  uint32
}

func (p *pool[T]) at(number uint32) *T { return &p.pages[number/pageRecords][number%pageRecords] }

// take returns the number of an item that holds stale values.
func (p *pool[T]) take() (number uint32) {
	if last := len(p.free) - 1; last >= 0 {
		number, p.free = p.free[last], p.free[:last]
		return number
	}
	if p.made++; int(p.made/pageRecords) == len(p.pages) {
		p.pages = append(p.pages, make(page[T], pageRecords))
	}
	return p.made
}

func (p *pool[T]) release(number uint32) { p.free = append(p.free, number) }

// A list is the numbers of its first and last item, or zero. Each item names the next.
type list struct{ first, last uint32 }
