package sched

// The constants of striped. Times are seconds; slack is the time to a deadline.
const (
	pieceTime = 0.5  // a range is this much of its link's time
	leadTime  = 0.1  // the next range is sent this long before it is needed
	horizon   = 0.4  // of the slack: when a layer's ranges should all have ended
	crumb     = 0.25 // of a range: a remainder this short joins it
	probeRoom = 2.0  // the slack that allows a range on a link that seems too slow

	doubtAt    = 0.6 // of the slack: a request that ends later is raced
	doubtFloor = 0.5 // one that ends this soon never is

	startMargin = 0.3 // an upper layer starts if it should end this long
	startWithin = 0.7 // and this part of its slack before the deadline
	keepWithin  = 1.1 // of the slack: a begun layer that ends later is given up
	upperDue    = 0.6 // of the slack: less preferred links help an upper layer that ends later

	baseReserve = 0.45 // of the buffer: less preferred links help a base layer that would leave less
	baseDue     = 0.33 // of the slack: but not one that ends this soon
	hope        = 1.5  // a base layer is pursued if links this much faster would make it
	baseKeep    = 1.05 // caps keep back this many times the estimate of the base layers to come
)
