package mpd

import (
	"cmp"
	"fmt"
	"slices"

	"golang.org/x/text/language"
)

// Choice says what to play. The zero value takes the best video and the main sound.
type Choice struct {
	// Representation is the id of a video representation, to be played with
	// those that it depends on and no others.
	Representation string
	// Lang is the sound's language, as a BCP 47 tag.
	Lang string

	// Bandwidth and PixelRate, unless 0, are the bits a second that the links
	// carry and the pixels a second that the decoder makes. They decide among
	// independent videos, and remove no layer from the one chosen.
	Bandwidth int64
	PixelRate float64
}

// video is one way to play a period: a chain of layers, or a ladder of rungs.
type video struct {
	layers []*representation
	ladder bool
}

func (v video) top() *representation { return v.layers[len(v.layers)-1] }

// videosOf finds a chain for each layer that nothing depends on, and makes
// ladders of the representations that stand alone.
func videosOf(playable []*representation) []video {
	needed := map[*representation]bool{}
	for _, r := range playable {
		for _, ancestor := range r.ancestors {
			needed[ancestor] = true
		}
	}
	var videos []video
	for _, r := range playable {
		if needed[r] {
			continue
		}
		if len(r.ancestors) > 0 {
			videos = append(videos, video{layers: r.closure()})
		} else if i := slices.IndexFunc(videos, func(v video) bool { return v.takesRung(r) }); i >= 0 {
			videos[i] = video{layers: append(videos[i].layers, r), ladder: true}
		} else {
			videos = append(videos, video{layers: []*representation{r}})
		}
	}
	for _, v := range videos {
		if v.ladder {
			slices.SortStableFunc(v.layers, func(a, b *representation) int { return cmp.Compare(a.rate, b.rate) })
		}
	}
	return videos
}

// takesRung reports whether r can replace v's representations. Rungs may come
// from several adaptation sets, because ffmpeg by default gives each its own;
// but another set that repeats a rung is another camera.
func (v video) takesRung(r *representation) bool {
	first := v.layers[0]
	repeats := func(rung *representation) bool {
		return rung.set != r.set && rung.rate == r.rate && rung.pixels() == r.pixels()
	}
	return len(v.top().ancestors) == 0 && len(v.layers) < maxLayers &&
		r.family() == first.family() && r.MimeType == first.MimeType &&
		r.set.subject == first.set.subject && !slices.ContainsFunc(v.layers, repeats)
}

// named returns the video that c.Representation asks for.
func (c Choice) named(playable []*representation) (video, bool) {
	i := slices.IndexFunc(playable, func(r *representation) bool { return r.ID == c.Representation })
	if c.Representation == "" || i < 0 {
		return video{}, false
	}
	return video{layers: playable[i].closure()}, true
}

// best returns the video that reaches the best picture within c's limits.
func (c Choice) best(videos []video) video {
	return slices.MaxFunc(videos, func(a, b video) int {
		x, xFits := c.reach(a)
		y, yFits := c.reach(b)
		if order := cmp.Or(cmp.Compare(x.set.standing, y.set.standing), prefer(xFits, yFits)); order != 0 {
			return order
		}
		if !xFits {
			return cmp.Compare(y.rate, x.rate)
		}
		return cmp.Or(
			cmp.Compare(x.set.priority, y.set.priority),
			cmp.Compare(x.pixels(), y.pixels()),
			cmp.Compare(x.FrameRate, y.FrameRate),
			prefer(len(a.top().ancestors) > 0, len(b.top().ancestors) > 0),
			prefer(x.family() == h264, y.family() == h264), // it needs no other program
			cmp.Compare(x.totalRate, y.totalRate),
		)
	})
}

// reach returns v's richest representation within c's limits, or else its base.
func (c Choice) reach(v video) (best *representation, fits bool) {
	best = v.layers[0]
	for _, r := range v.layers {
		if (c.Bandwidth == 0 || r.totalRate <= c.Bandwidth) &&
			(c.PixelRate == 0 || float64(r.pixels())*cmp.Or(r.FrameRate, 25) <= c.PixelRate) &&
			(!fits || r.totalRate >= best.totalRate) {
			best, fits = r, true
		}
	}
	return best, fits
}

// ampleSound is the rate above which better sound is not worth a phone's data.
const ampleSound = 200_000

// sound picks a sound track, and warns if it is not in the language asked for.
func (c Choice) sound(playable []*representation, warnings *warnings) *representation {
	common := func(r *representation) bool { return r.family() == aac || r.family() == opus }
	chosen := slices.MaxFunc(playable, func(a, b *representation) int {
		order := cmp.Or(
			cmp.Compare(likeness(c.Lang, a.Lang), likeness(c.Lang, b.Lang)),
			cmp.Compare(a.set.standing, b.set.standing),
			prefer(common(a), common(b)),
			cmp.Compare(a.set.priority, b.set.priority),
		)
		switch {
		case order != 0 || a.set != b.set:
			return order
		case max(a.Bandwidth, b.Bandwidth) <= ampleSound:
			return cmp.Compare(a.Bandwidth, b.Bandwidth)
		}
		return cmp.Compare(b.Bandwidth, a.Bandwidth)
	})
	if c.Lang != "" && likeness(c.Lang, chosen.Lang) == 0 {
		warnings.add(fmt.Sprintf("there is no sound in the language %q: playing %.40q", c.Lang, cmp.Or(chosen.Lang, "und")))
	}
	chosen.rate = cmp.Or(chosen.Bandwidth, ampleSound)
	return chosen
}

// likeness is 2 for the same tag (fr, fra and fre are), 1 for the same language, and otherwise 0.
func likeness(wanted, offered string) int {
	if wanted == "" {
		return 0
	}
	a, b := language.All.Make(wanted), language.All.Make(offered)
	aBase, _, _ := a.Raw()
	bBase, _, _ := b.Raw()
	switch {
	case wanted == offered || a == b && a != language.Und:
		return 2
	case aBase == bBase && aBase != language.Base{}:
		return 1
	}
	return 0
}

// prefer orders true after false.
func prefer(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}
