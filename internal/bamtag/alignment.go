package bamtag

import (
	"bytes"
	"slices"
	"strings"
)

// Programs share the names outside the specification, so a tag is known by its name and type, and some also by their values.
// Nanopore's ts:i and ch:i, Ultima's tp:B, Picard's XT:i and Drop-seq's XM:Z describe the read, though aligners use those names.
const (
	// provingTags come only from an alignment.
	provingTags = "AMi ASi CCZ CGB CPi H0i H1i H2i HIi IHi MCZ MDZ MQi NHi NMi PQi SAZ SMi TSA UQi " + // the specification
		"tpA cmi s1i s2i nni tsA cgZ dvf def rli zdi msi " + // minimap2 and dorado
		"mcf mgf mif " + // pbmm2
		"nMi jMB jIB uTA " + // STAR
		"paf xqi" // bwa, DRAGEN

	// suspectTags may be a user's own, unless the read is known to have been aligned.
	suspectTags = "BQZ ZQZ OCZ OPi PGZ " + // the specification, samtools calmd
		"X0i X1i XAZ XCi XEi XFi XGi XMi XNi XOi XSi XTA XRZ omi " + // bwa
		"XAi Xsi YFZ YIZ YMi YNi Yni YPi YSi ZSi ZsZ XSA " + // bowtie, bowtie2, HISAT2
		"rmi bhi dsZ " + // pbmm2, dorado, minimap2
		"rBB vAB vAi vGB vGZ vWi hai chA cNB mmi MMi " + // STAR, Cell Ranger
		"XGZ XOZ XBA YCZ YDZ YDA YSZ " + // Bismark, BS-Seeker2, gem3, bwa-meth, BISCUIT
		"ZSZ ZNi ZOZ ZHi ZLi ZQi ZBZ Z3i Z5i Zqi " + // novoalign
		"XQi gaZ AMA XMA " + // DRAGEN, Long Ranger
		"XRi XIf QSi QEi CVf " + // NGMLR
		"DTZ DIi DSi doZ dci mci " + // duplicate marks
		"ZRi ZBi ZGi ZTi" // fmalign
)

type verdict uint8

const (
	ofRead verdict = iota
	suspect
	proving
)

func keyOf(first, second, kind byte) uint32 {
	return uint32(first)<<16 | uint32(second)<<8 | uint32(kind)
}

var verdicts = func() map[uint32]verdict {
	table := map[uint32]verdict{}
	for v, list := range map[verdict]string{proving: provingTags, suspect: suspectTags} {
		for tag := range strings.FieldsSeq(list) {
			table[keyOf(tag[0], tag[1], tag[2])] = v
		}
	}
	return table
}()

func judge(tag []byte) verdict {
	if value := Text(tag); len(value) > 0 && provesByValue(tag[:2], value) {
		return proving
	}
	return verdicts[keyOf(tag[0], tag[1], textKind(tag[2]))]
}

func provesByValue(name, value []byte) bool {
	oneOf := func(words ...string) bool { return slices.Contains(words, string(value)) }
	switch string(name) {
	case "YT": // Ion Torrent's is a UMI
		return oneOf("UU", "CP", "DP", "UP")
	case "XM": // Bismark's calls, not a UMI
		return len(bytes.TrimLeft(value, ".-zZxXyYhHuU")) == 0
	case "XA", "XB": // lists of hits; Picard's XB holds clipped bases
		return value[len(value)-1] == ';' && bytes.Count(value, []byte{','}) >= 3
	case "cs": // biobambam's holds clipped bases
		return strings.IndexByte(":=*+-~", value[0]) >= 0
	case "dt": // PacBio's has a base for each base
		return oneOf("SQ", "LB")
	}
	return false
}

// OfAlignment says that a tag can only have come from an alignment.
func OfAlignment(tag []byte) bool { return judge(tag) == proving }

// FromIonTorrent says that tags hold flows or adapters of that instrument, whose ZB and ZG describe the read.
func FromIonTorrent(tags []byte) bool {
	for tag := range All(tags) {
		if tag[0] != 'Z' {
			continue
		}
		switch string([]byte{tag[1], textKind(tag[2])}) {
		case "Ai", "CB", "Fi", "MB", "PB":
			return true
		}
	}
	return false
}

// DropAlignment removes, in place, the tags that describe an earlier alignment. With aligned, the read is known to have had one.
func DropAlignment(tags []byte, aligned bool) []byte {
	for tag := range All(tags) {
		aligned = aligned || OfAlignment(tag)
	}
	if !aligned {
		return tags
	}
	ion, kept := FromIonTorrent(tags), tags[:0]
	for tag := range All(tags) {
		if judge(tag) == ofRead || ion && (string(tag[:2]) == "ZB" || string(tag[:2]) == "ZG") {
			kept = append(kept, tag...)
		}
	}
	return kept
}
