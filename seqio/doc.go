// Package seqio reads DNA references and sequenced reads as users really have
// them, and never loses or mispairs a read in silence.
//
// A [ReferenceReader] streams FASTA. A [Reader] reads FASTQ, FASTA or BAM, single
// or paired. Either takes plain text, gzip, BGZF, zstd, bzip2 or xz, told by
// content, and reads its [Source] once without seeking. An error names the file,
// the record and the cause. docs/input.md lists what is accepted and refused.
//
// A Reader divides its work so that one file can feed many cores. A goroutine for
// each file finds the records, in place, while BGZF blocks inflate in parallel.
// [Reader.Next] hands a run of them to a [Batch], and [Batch.Reads], called by a
// worker, does the rest. Nothing is allocated for each read.
package seqio
