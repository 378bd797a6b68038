package judge

// bowtie2's MAPQ goes by two shares of the room between the least valid score and a perfect one: how far the best
// alignment lies above the least, and how far it leads the second best. These steps were read off the program's output.

// unrated is SAM's value for a MAPQ that is not known.
const unrated = 255

// A step holds from a share on. It is a float32 since the program's borders lie where those do.
type step struct {
	share float32
	mapQ  int
}

type mapQScale struct {
	// alone is for a read without a rival, and tied for one with an equal.
	alone, tied []step
	// leads has the steps for each tenth of the room by which the best leads.
	leads [10][]step
}

var endToEndScale = mapQScale{
	alone: []step{{0.8, 42}, {0.7, 40}, {0.6, 24}, {0.5, 23}, {0.4, 8}, {0.3, 3}},
	tied:  []step{{0.67, 1}},
	leads: [10][]step{
		{{0.67, 6}, {0, 2}},
		{{1, 30}, {0.88, 12}, {0.67, 7}},
		{{1, 31}, {0.88, 17}, {0.67, 11}},
		{{1, 32}, {0.88, 18}, {0.67, 15}, {0, 3}},
		{{1, 34}, {0.84, 21}, {0.68, 14}, {0, 4}},
		{{1, 35}, {0.84, 25}, {0.68, 16}, {0, 5}},
		{{1, 36}, {0, 22}},
		{{1, 37}, {0, 26}},
		{{1, 38}, {0, 27}},
		{{1, 39}, {0, 33}},
	},
}

var localScale = mapQScale{
	alone: []step{{0.8, 44}, {0.7, 42}, {0.6, 41}, {0.5, 36}, {0.4, 28}, {0.3, 24}, {0, 22}},
	tied:  []step{{0.5, 1}},
	leads: [10][]step{
		{{0.5, 11}, {0, 2}},
		{{1, 31}, {0.5, 14}, {0, 9}},
		{{1, 32}, {0.5, 17}, {0, 12}},
		{{1, 33}, {0.5, 18}, {0, 16}},
		{{1, 34}, {0.5, 21}, {0, 19}},
		{{1, 35}, {0, 25}},
		{{0, 37}},
		{{0, 38}},
		{{0, 39}},
		{{0, 40}},
	},
}

func reaches(value, room int32, share float32) bool {
	return float64(value) >= float64(room)*float64(share)
}

// stepOf returns the MAPQ of the first step that a value reaches, or 0.
func stepOf(steps []step, value, room int32) int {
	for _, s := range steps {
		if reaches(value, room, s.share) {
			return s.mapQ
		}
	}
	return 0
}

func (s *mapQScale) withRival(above, lead, room int32) int {
	if lead == 0 {
		return stepOf(s.tied, above, room)
	}
	tenths := len(s.leads) - 1
	for !reaches(lead, room, float32(tenths)/10) {
		tenths--
	}
	return stepOf(s.leads[tenths], above, room)
}
