// Package sam writes alignments as SAM or BAM, in input order or sorted, and
// indexes sorted BAM.
//
// The work is split so that it scales over cores. Each worker has an [Encoder],
// which turns a batch of reads and their results into a [Chunk] of finished
// bytes. One [Writer] takes the Chunks in input order. Encoding allocates
// nothing for each read.
//
// Records carry the mate fields and tags that samtools fixmate -m would add, so
// sorted output can go straight to samtools markdup. The bytes of a sorted file
// do not depend on batches, threads or the memory for sorting.
//
// The formats are those of the SAM/BAM specification, version 1.6, and of the
// CSI specification, version 1.
package sam
