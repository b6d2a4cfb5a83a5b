package sim

import "slices"

// A flow is a network that carries bytes from supplies to demands, and reroutes
// what it has already carried when that lets it carry more.
type flow struct {
	arcs   []arc   // in pairs: arcs[a^1] is the reverse of arcs[a]
	into   [][]int // by node: the arcs that end there
	supply []int64 // by node

	undo []change
	via  []int // during a search: the arc by which each node leads to the demand
	seen []int
}

type arc struct {
	from int
	room int64
}

type change struct {
	value *int64
	by    int64
}

const unreached = -1

func (f *flow) node(supply int64) int {
	f.into, f.supply, f.via = append(f.into, nil), append(f.supply, supply), append(f.via, unreached)
	return len(f.into) - 1
}

// connect adds an arc and returns its number.
func (f *flow) connect(from, to int, room int64) int {
	a := len(f.arcs)
	f.arcs = append(f.arcs, arc{from, room}, arc{to, 0})
	f.into[to], f.into[from] = append(f.into[to], a), append(f.into[from], a^1)
	return a
}

func (f *flow) carried(a int) int64 { return f.arcs[a^1].room }

// pull brings up to need bytes to a node from the given sources, by shortest
// augmenting paths, and returns how many are still needed.
func (f *flow) pull(demand int, need int64, sources []int) int64 {
	for need > 0 {
		source, ok := f.search(demand, sources)
		if !ok {
			break
		}
		bytes := min(need, f.supply[source])
		for at := source; at != demand; at = f.arcs[f.via[at]^1].from {
			bytes = min(bytes, f.arcs[f.via[at]].room)
		}
		f.add(&f.supply[source], -bytes)
		for at := source; at != demand; at = f.arcs[f.via[at]^1].from {
			f.add(&f.arcs[f.via[at]].room, -bytes)
			f.add(&f.arcs[f.via[at]^1].room, bytes)
		}
		need -= bytes
	}
	return need
}

// search finds the nearest source that has bytes and a way to the demand.
func (f *flow) search(demand int, sources []int) (source int, ok bool) {
	for _, node := range f.seen {
		f.via[node] = unreached
	}
	f.seen = append(f.seen[:0], demand)
	for i := 0; i < len(f.seen); i++ {
		for _, a := range f.into[f.seen[i]] {
			from := f.arcs[a].from
			if f.arcs[a].room == 0 || from == demand || f.via[from] != unreached {
				continue
			}
			f.via[from], f.seen = a, append(f.seen, from)
			if f.supply[from] > 0 && slices.Contains(sources, from) {
				return from, true
			}
		}
	}
	return 0, false
}

func (f *flow) add(value *int64, by int64) {
	*value += by
	f.undo = append(f.undo, change{value, by})
}

// settle keeps what has been pulled since it was last called, or takes it back.
func (f *flow) settle(keep bool) {
	if !keep {
		for _, c := range f.undo {
			*c.value -= c.by
		}
	}
	f.undo = f.undo[:0]
}
