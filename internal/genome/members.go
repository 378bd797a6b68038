package genome

import (
	"encoding/binary"

	"github.com/fmalign/fmalign/internal/mem"
)

// A Member is one genome of a collection or an r-index.
type Member struct {
	Name    string
	Contigs int
}

// encodeMembers gives each one's number of contigs and its name.
func encodeMembers(members []Member) (data []byte) {
	for _, m := range members {
		data = binary.AppendUvarint(data, uint64(m.Contigs))
		data = append(binary.AppendUvarint(data, uint64(len(m.Name))), m.Name...)
	}
	return data
}

// MemberWords returns those of an r-index.
func MemberWords(members []Member) []uint64 {
	data := encodeMembers(members)
	words := make([]uint64, (len(data)+7)/8)
	copy(mem.Cast[byte](words), data)
	return words
}

// decodeMembers reads as many as have all the contigs, and returns the rest of the data.
func (g *Genome) decodeMembers(data []byte) (rest []byte, sound bool) {
	g.GenomeOf = make([]int32, 0, len(g.Segments))
	d := layoutDecoder{data: data}
	for contigs := 0; contigs < len(g.Contigs) && !d.faulty; {
		m := Member{Contigs: d.number(1, len(g.Contigs)-contigs)}
		m.Name, contigs = string(d.bytes(d.number(1, len(d.data)))), contigs+m.Contigs
		for len(g.GenomeOf) < len(g.Segments) && int(g.Segments[len(g.GenomeOf)].Contig) < contigs {
			g.GenomeOf = append(g.GenomeOf, int32(len(g.Members)))
		}
		g.Members = append(g.Members, m)
	}
	return d.data, !d.faulty
}
