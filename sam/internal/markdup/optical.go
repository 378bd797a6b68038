package markdup

// A Spot is a cluster's place on a flow cell. Tile is any number that is equal for spots that can be neighbours, or 0 if it is unknown.
type Spot struct {
	Tile uint64
	X, Y uint32
}

// A sweep counts optical duplicates: all but one spot of each patch, which is a set that steps of at most distance connect.
//
// Spots come by tile and then by X. A tile is cut along Y into bands so narrow that a band's spots within reach of
// the present X are all of one patch. A new spot need therefore be compared only with the nearest of three bands.
type sweep struct {
	distance int64
	// first is the tile's first spot. It enters bands only when a second comes, which is rare.
	first Spot
	bands map[int64]*band
}

type band struct {
	patch *patch
	// These are the spots that are, or will be as older ones fall out of reach, the lowest and the highest.
	lowest, highest []Spot
}

// A patch points to the one that it has been joined to.
type patch struct{ joined *patch }

func (p *patch) root() *patch {
	for ; p.joined != nil; p = p.joined {
		if p.joined.joined != nil {
			p.joined = p.joined.joined
		}
	}
	return p
}

func (s *sweep) reset() { s.first, s.bands = Spot{}, nil }

// add returns by how many a spot raises the count, which is the number of patches that it touches.
func (s *sweep) add(spot Spot) uint64 {
	if spot.Tile == 0 || spot.Tile != s.first.Tile {
		s.first, s.bands = spot, nil
		return 0
	}
	if s.bands == nil {
		s.bands = map[int64]*band{}
		s.place(s.first)
	}
	return s.place(spot)
}

func (s *sweep) place(spot Spot) (touched uint64) {
	y := int64(spot.Y)
	number := y / (s.distance + 1)
	var own *patch
	for near := number - 1; near <= number+1; near++ {
		b := s.bands[near]
		if b == nil || !b.reaches(int64(spot.X)-s.distance, y-s.distance, y+s.distance) {
			continue
		}
		switch other := b.patch.root(); {
		case own == nil:
			own = other
			touched++
		case other != own:
			other.joined = own
			touched++
		}
	}
	if own == nil {
		own = new(patch)
	}
	if s.bands[number] == nil {
		s.bands[number] = new(band)
	}
	s.bands[number].add(spot, own)
	return touched
}

// reaches drops the spots before left, and says whether another lies from low to high, a range wider than the band.
func (b *band) reaches(left, low, high int64) bool {
	for len(b.lowest) > 0 && int64(b.lowest[0].X) < left {
		b.lowest = b.lowest[1:]
	}
	for len(b.highest) > 0 && int64(b.highest[0].X) < left {
		b.highest = b.highest[1:]
	}
	return len(b.lowest) > 0 && int64(b.lowest[0].Y) <= high && int64(b.highest[0].Y) >= low
}

func (b *band) add(spot Spot, p *patch) {
	for len(b.lowest) > 0 && b.lowest[len(b.lowest)-1].Y >= spot.Y {
		b.lowest = b.lowest[:len(b.lowest)-1]
	}
	for len(b.highest) > 0 && b.highest[len(b.highest)-1].Y <= spot.Y {
		b.highest = b.highest[:len(b.highest)-1]
	}
	b.patch, b.lowest, b.highest = p, append(b.lowest, spot), append(b.highest, spot)
}
