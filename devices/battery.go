package devices

import (
	"context"
	"time"

	"groupcast/devices/internal/battery"
)

const batteryInterval = 30 * time.Second

// Battery is a reading of a device's battery.
type Battery struct {
	Known    bool
	Percent  int
	Charging bool
}

// SystemBattery reads this machine's battery, on Linux and in Termux.
func SystemBattery(ctx context.Context) Battery {
	percent, charging, ok := battery.Read(ctx)
	return Battery{Known: ok, Percent: percent, Charging: charging}
}

func (b Battery) below(percent int) bool { return b.Known && !b.Charging && b.Percent < percent }

// watchBattery keeps the reading fresh until the link closes. One that fails
// leaves the last in force, so that it cannot bring a retired phone back.
func (l *Local) watchBattery() {
	for {
		if reading := l.config.Battery(l.life); reading.Known {
			l.change(func() { l.battery = reading })
		} else if !l.State().Battery.Known {
			return
		}
		select {
		case <-time.After(batteryInterval):
		case <-l.life.Done():
			return
		}
	}
}
