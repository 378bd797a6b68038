//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A vector takes two registers, whose chains of deletions run side by side. The two kernels differ only in the width
// of their lanes, which the macros take as an arrangement T and as its SIZE field. Unsigned saturation keeps every score at 0 or above.
//
// R2 points at the cell above, R3 at this one, R9 at its base of the text, R10 at its insertion and R11 at its cost of a mismatch.
// These pairs start at the register named: V6 is the deletion, V8 this row's best cell, V10 its base of the query,
// V12 the bits of the codes that count, V14 the best cell of all, V16 that one's row and V18 the bases that conversions make.
// V20 is this row's number, V21 the rewards, V22 and V23 the costs of a gap's first and next bases, and V24 is all ones.

// UQSUB sets Vd to Vn - Vm, or to 0 if that is less. Go's assembler lacks it, so it takes the registers' numbers.
#define UQSUB(SIZE, m, n, d) WORD $(0x6e202c00 | (SIZE)<<22 | (m)<<16 | (n)<<5 | (d))

// DIFFER leaves in V0 and V1 how the next cell's two codes differ.
#define DIFFER \
	VLD1.P 32(R9), [V0.B16, V1.B16] \
	VEOR   V10.B16, V0.B16, V0.B16  \
	VEOR   V11.B16, V1.B16, V1.B16

// CELL completes that cell.
#define CELL(T, SIZE) \
	VLD1.P 32(R2), [V2.B16, V3.B16]    \
	VLD1.P 32(R11), [V26.B16, V27.B16] \
	FLDPQ  32(R10), (F4, F5)           \
	VTBL   V0.B16, [V21.B16], V0.B16   \
	VTBL   V1.B16, [V21.B16], V1.B16   \
	VADD   V2.T, V0.T, V0.T            \
	VADD   V3.T, V1.T, V1.T            \
	UQSUB(SIZE, 26, 0, 0)              \
	UQSUB(SIZE, 27, 1, 1)              \
	VUMAX  V4.T, V0.T, V0.T            \
	VUMAX  V5.T, V1.T, V1.T            \
	VUMAX  V0.T, V8.T, V8.T            \
	VUMAX  V1.T, V9.T, V9.T            \
	VUMAX  V6.T, V0.T, V2.T            \
	VUMAX  V7.T, V1.T, V3.T            \
	VST1.P [V2.B16, V3.B16], 32(R3)    \
	UQSUB(SIZE, 22, 0, 0)              \
	UQSUB(SIZE, 22, 1, 1)              \
	UQSUB(SIZE, 23, 4, 4)              \
	UQSUB(SIZE, 23, 5, 5)              \
	UQSUB(SIZE, 23, 6, 6)              \
	UQSUB(SIZE, 23, 7, 7)              \
	VUMAX  V0.T, V4.T, V4.T            \
	VUMAX  V1.T, V5.T, V5.T            \
	VUMAX  V0.T, V6.T, V6.T            \
	VUMAX  V1.T, V7.T, V7.T            \
	VST1.P [V4.B16, V5.B16], 32(R10)   \
	SUBS   $1, R12

// GRADED_CELL is CELL by the row's grade, whose later vectors R14, R15 and R16 point at. V28 and V29 hold its discount, and V30 picks the mismatches.
#define GRADED_CELL(T, SIZE) \
	VTBL   V0.B16, [V30.B16], V2.B16   \
	VTBL   V1.B16, [V30.B16], V3.B16   \
	VTBL   V0.B16, [V21.B16], V0.B16   \
	VTBL   V1.B16, [V21.B16], V1.B16   \
	VBIT   V2.B16, V28.B16, V0.B16     \
	VBIT   V3.B16, V29.B16, V1.B16     \
	VLD1.P 32(R2), [V2.B16, V3.B16]    \
	VLD1.P 32(R11), [V26.B16, V27.B16] \
	FLDPQ  32(R10), (F4, F5)           \
	VADD   V2.T, V0.T, V0.T            \
	VADD   V3.T, V1.T, V1.T            \
	UQSUB(SIZE, 26, 0, 0)              \
	UQSUB(SIZE, 27, 1, 1)              \
	VUMAX  V4.T, V0.T, V0.T            \
	VUMAX  V5.T, V1.T, V1.T            \
	VUMAX  V0.T, V8.T, V8.T            \
	VUMAX  V1.T, V9.T, V9.T            \
	VUMAX  V6.T, V0.T, V2.T            \
	VUMAX  V7.T, V1.T, V3.T            \
	VST1.P [V2.B16, V3.B16], 32(R3)    \
	VLD1   (R15), [V2.B16, V3.B16]     \
	VLD1   (R16), [V26.B16, V27.B16]   \
	UQSUB(SIZE, 2, 0, 2)               \
	UQSUB(SIZE, 3, 1, 3)               \
	UQSUB(SIZE, 26, 4, 4)              \
	UQSUB(SIZE, 27, 5, 5)              \
	VUMAX  V2.T, V4.T, V4.T            \
	VUMAX  V3.T, V5.T, V5.T            \
	VST1.P [V4.B16, V5.B16], 32(R10)   \
	VLD1   (R14), [V2.B16, V3.B16]     \
	UQSUB(SIZE, 2, 0, 0)               \
	UQSUB(SIZE, 3, 1, 1)               \
	UQSUB(SIZE, 23, 6, 6)              \
	UQSUB(SIZE, 23, 7, 7)              \
	VUMAX  V0.T, V6.T, V6.T            \
	VUMAX  V1.T, V7.T, V7.T            \
	SUBS   $1, R12

// KEEP_BEST notes this row in the lanes where its best cell is the greatest yet.
#define KEEP_BEST(T, inRow, best, bestRow) \
	VUMAX inRow.T, best.T, V0.T        \
	VCMEQ V0.T, best.T, V1.T           \
	VBIF  V1.B16, V20.B16, bestRow.B16 \
	VMOV  V0.B16, best.B16

// COUNTED clears a code's high bit, in a mask of all ones, where the query has the base that its conversion makes.
#define COUNTED(T, query, made, mask) \
	VCMEQ query.T, made.T, mask.T \
	VADD  mask.T, mask.T, mask.T  \
	VADD  V24.T, mask.T, mask.T

// FILL does the task at R0, with V25 added to the query's codes.
#define FILL(T, SIZE) \
	MOVD   vectorTask_query(R0), R1           \
	MOVD   vectorTask_cells(R0), R2           \
	MOVD   vectorTask_text(R0), R4            \
	MOVD   vectorTask_rowBests(R0), R5        \
	MOVD   vectorTask_rows(R0), R6            \
	MOVD   vectorTask_width(R0), R7           \
	MOVBU  vectorTask_converted(R0), R8       \
	MOVD   vectorTask_grades(R0), R13         \
	ORR    R13, R8                            \
	ADD    R7<<5, R2, R3                      \
	FMOVQ  vectorTask_discounted(R0), F30     \
	FMOVQ  vectorTask_rewards(R0), F21        \
	MOVHU  vectorTask_gapFirst(R0), R9        \
	VDUP   R9, V22.T                          \
	MOVHU  vectorTask_gapNext(R0), R9         \
	VDUP   R9, V23.T                          \
	ADD    $vectorTask_made, R0, R9           \
	VLD1   (R9), [V18.B16, V19.B16]           \
	VMOVI  $0, V14.B16                        \
	VMOVI  $0, V15.B16                        \
	VMOVI  $0, V16.B16                        \
	VMOVI  $0, V17.B16                        \
	VMOVI  $0, V20.B16                        \
	VMOVI  $255, V24.B16                      \
row:                                          \
	VLD1.P 32(R1), [V0.B16, V1.B16]           \
	VORR   V25.B16, V0.B16, V10.B16           \
	VORR   V25.B16, V1.B16, V11.B16           \
	VMOVI  $0, V6.B16                         \
	VMOVI  $0, V7.B16                         \
	VMOVI  $0, V8.B16                         \
	VMOVI  $0, V9.B16                         \
	MOVD   R4, R9                             \
	MOVD   vectorTask_insertions(R0), R10     \
	MOVD   vectorTask_mismatch(R0), R11       \
	MOVD   R7, R12                            \
	CBNZ   R8, convertedRow                   \
cell:                                         \
	DIFFER                                    \
	CELL(T, SIZE)                             \
	BNE    cell                               \
rowEnd:                                       \
	VSUB   V24.T, V20.T, V20.T                \
	KEEP_BEST(T, V8, V14, V16)                \
	KEEP_BEST(T, V9, V15, V17)                \
	VST1.P [V8.B16, V9.B16], 32(R5)           \
	ADD    $32, R4                            \
	SUBS   $1, R6                             \
	BNE    row                                \
	ADD    $vectorTask_best, R0, R9           \
	VST1   [V14.B16, V15.B16], (R9)           \
	ADD    $vectorTask_bestRow, R0, R9        \
	VST1   [V16.B16, V17.B16], (R9)           \
	RET                                       \
convertedRow:                                 \
	COUNTED(T, V0, V18, V12)                  \
	COUNTED(T, V1, V19, V13)                  \
	CBNZ   R13, gradedRow                     \
convertedCell:                                \
	DIFFER                                    \
	VAND   V12.B16, V0.B16, V0.B16            \
	VAND   V13.B16, V1.B16, V1.B16            \
	CELL(T, SIZE)                             \
	BNE    convertedCell                      \
	B      rowEnd                             \
gradedRow:                                    \
	VLD1   (R13), [V28.B16, V29.B16]          \
	ADD    $grade_deletionFirst, R13, R14     \
	ADD    $grade_insertionFirst, R13, R15    \
	ADD    $grade_insertionNext, R13, R16     \
	ADD    $grade__size, R13                  \
gradedCell:                                   \
	DIFFER                                    \
	VAND   V12.B16, V0.B16, V0.B16            \
	VAND   V13.B16, V1.B16, V1.B16            \
	GRADED_CELL(T, SIZE)                      \
	BNE    gradedCell                         \
	B      rowEnd

// func fillBytes(task *vectorTask)
TEXT ·fillBytes(SB), NOSPLIT, $0-8
	MOVD  task+0(FP), R0
	VMOVI $0, V25.B16
	FILL(B16, 0)

// func fillWords(task *vectorTask)
TEXT ·fillWords(SB), NOSPLIT, $0-8
	MOVD task+0(FP), R0
	MOVD $0x8000, R1    // makes a lookup clear each high byte
	VDUP R1, V25.H8
	FILL(H8, 1)

// SHUFFLE deals the bytes of eight registers into eight others. Four rounds of it gather the first byte of every word in the first, and so on.
#define SHUFFLE(a, b, c, d, e, f, g, h, s, t, u, v, w, x, y, z) \
	VZIP1 e.B16, a.B16, s.B16 \
	VZIP2 e.B16, a.B16, t.B16 \
	VZIP1 f.B16, b.B16, u.B16 \
	VZIP2 f.B16, b.B16, v.B16 \
	VZIP1 g.B16, c.B16, w.B16 \
	VZIP2 g.B16, c.B16, x.B16 \
	VZIP1 h.B16, d.B16, y.B16 \
	VZIP2 h.B16, d.B16, z.B16

// TWO_ROUNDS shuffles the first halves of eight vectors in the even registers, and the second halves in the odd ones.
#define TWO_ROUNDS \
	SHUFFLE(V0, V2, V4, V6, V8, V10, V12, V14, V16, V18, V20, V22, V24, V26, V28, V30) \
	SHUFFLE(V1, V3, V5, V7, V9, V11, V13, V15, V17, V19, V21, V23, V25, V27, V29, V31) \
	SHUFFLE(V16, V18, V20, V22, V24, V26, V28, V30, V0, V2, V4, V6, V8, V10, V12, V14) \
	SHUFFLE(V17, V19, V21, V23, V25, V27, V29, V31, V1, V3, V5, V7, V9, V11, V13, V15)

// SPELL makes codes of the planes' bit in V8. V16, V17 and V18 hold what each plane adds.
#define SPELL(low, high, void, codes) \
	VCMTST V8.B16, low.B16, codes.B16    \
	VCMTST V8.B16, high.B16, V9.B16      \
	VCMTST V8.B16, void.B16, V10.B16     \
	VAND   V16.B16, codes.B16, codes.B16 \
	VBIT   V17.B16, V9.B16, codes.B16    \
	VBIT   V18.B16, V10.B16, codes.B16

// func unpackVectors(codes *vector, p *planes, bytes int, void uint16)
TEXT ·unpackVectors(SB), NOSPLIT, $0-26
	MOVD p+8(FP), R0
	MOVD R0, R1
	MOVD $3, R2

plane:
	VLD1.P 64(R0), [V0.B16, V1.B16, V2.B16, V3.B16]
	VLD1.P 64(R0), [V4.B16, V5.B16, V6.B16, V7.B16]
	VLD1.P 64(R0), [V8.B16, V9.B16, V10.B16, V11.B16]
	VLD1.P 64(R0), [V12.B16, V13.B16, V14.B16, V15.B16]
	TWO_ROUNDS
	TWO_ROUNDS
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R1)
	VST1.P [V4.B16, V5.B16, V6.B16, V7.B16], 64(R1)
	VST1.P [V8.B16, V9.B16, V10.B16, V11.B16], 64(R1)
	VST1.P [V12.B16, V13.B16, V14.B16, V15.B16], 64(R1)
	SUBS   $1, R2
	BNE    plane

	MOVD  codes+0(FP), R1
	MOVD  p+8(FP), R0
	MOVD  bytes+16(FP), R3
	MOVHU void+24(FP), R2
	VMOVI $1, V16.B16
	VMOVI $2, V17.B16
	VDUP  R2, V18.B16

part:
	FLDPQ   512(R0), (F4, F5)
	FLDPQ   256(R0), (F2, F3)
	FLDPQ.P 32(R0), (F0, F1)
	VMOVI   $1, V8.B16
	MOVD    $8, R2

base:
	SPELL(V0, V2, V4, V6)
	SPELL(V1, V3, V5, V7)
	VST1.P [V6.B16, V7.B16], 32(R1)
	VADD   V8.B16, V8.B16, V8.B16
	SUBS   $1, R2
	BNE    base

	SUBS $1, R3
	BNE  part
	RET
