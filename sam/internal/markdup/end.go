package markdup

import "encoding/binary"

// A Role says what an End stands for.
type Role uint8

// The roles.
const (
	// Single is a read of whose molecule only one end is known.
	Single Role = iota
	// Whole is a single read that shows the other end too.
	Whole
	// Mate outranks the single reads that could be copies of its pair.
	Mate
	// Pair is a Mate that also stands for its pair.
	Pair
	// FirstLeads and SecondLeads stand for a pair on one strand, by the mate that comes first along it.
	FirstLeads
	SecondLeads
)

// An End is one end of a molecule. A place is any number below 2^63 that is equal for equal contigs, positions and strands.
type End struct {
	Place, OtherPlace uint64
	// Read numbers the read, or the first of the pair.
	Read uint64
	// Score chooses among copies.
	Score, Library uint32
	Role           Role
	// Conversion tells the strands of a bisulfite library apart.
	Conversion uint8
	Spot       Spot
	UMI        []byte
}

// An encoded End is a group, a UMI and a member. Its numbers are big-endian, so that sorting the bytes
// brings together the ends of a group, within it those of a UMI, and within those the spots of a tile, by X.
//
//	group:  library 4, conversion 1, kind 1, other place 8
//	UMI:    length 4, letters
//	member: tile 8, X 4, Y 4, read 8, score 4, library 4, role 1
const (
	kindAt      = 5
	groupBytes  = 14
	umiAt       = groupBytes + 4
	memberBytes = 33
)

var be = binary.BigEndian

// kind is the same for the roles that are compared with each other.
func (r Role) kind() byte {
	if r == Mate || r == Pair {
		return byte(Whole)
	}
	return byte(r)
}

func (e *End) appendTo(b []byte) []byte {
	b = be.AppendUint32(b, e.Library)
	b = append(b, e.Conversion, e.Role.kind())
	b = be.AppendUint64(b, e.OtherPlace)
	b = be.AppendUint32(b, uint32(len(e.UMI)))
	b = append(b, e.UMI...)
	b = be.AppendUint64(b, e.Spot.Tile)
	b = be.AppendUint32(b, e.Spot.X)
	b = be.AppendUint32(b, e.Spot.Y)
	b = be.AppendUint64(b, e.Read)
	b = be.AppendUint32(b, e.Score)
	b = be.AppendUint32(b, e.Library)
	return append(b, byte(e.Role))
}

// A member is what is needed of an End once its molecule is known.
type member struct {
	spot           Spot
	read           uint64
	score, library uint32
	role           Role
}

// split parts a record into what its copies share, and its member.
func split(record []byte) (shared, own []byte) {
	return record[:len(record)-memberBytes], record[len(record)-memberBytes:]
}

func decodeMember(b []byte) member {
	spot := Spot{be.Uint64(b), be.Uint32(b[8:]), be.Uint32(b[12:])}
	return member{spot, be.Uint64(b[16:]), be.Uint32(b[24:]), be.Uint32(b[28:]), Role(b[32])}
}

func roleOf(record []byte) Role { return Role(record[len(record)-1]) }

// appendAsRival appends a mate's record, moved to the group of the Single reads of its place.
func appendAsRival(b, record []byte) []byte {
	b = append(b, record[:kindAt]...)
	b = append(b, Single.kind())
	b = be.AppendUint64(b, 0)
	b = append(b, record[groupBytes:len(record)-1]...)
	return append(b, byte(Mate))
}
