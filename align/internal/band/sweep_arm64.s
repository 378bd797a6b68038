//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// R1 is the antidiagonal, and R2 points at its cells. R3 has the first row of the one before, and R4 that of the one before that.
// Along it, R5 points at the cells two antidiagonals back, R6 at the query, R7 at the text, R8 and R9 at the deletions
// of both kinds, and R10 and R11 at the insertions. V20 to V23 hold the costs of gaps, V24 and V25 the scores of pairs,
// V26 the XOR that stands for an N, and V27 the place of each byte in its cell.

// CELLS computes four, given in a register the offset of each byte of their pairs' scores.
#define CELLS(pairs) \
	VADD   V27.B16, pairs.B16, V0.B16         \
	VTBL   V0.B16, [V24.B16, V25.B16], V0.B16 \
	VLD1.P 16(R5), [V1.S4]                    \
	VADD   V1.S4, V0.S4, V0.S4                \
	VLD1   (R8), [V1.S4]                      \
	VLD1   (R10), [V2.S4]                     \
	VLD1   (R9), [V3.S4]                      \
	VLD1   (R11), [V4.S4]                     \
	VUMAX  V1.S4, V2.S4, V5.S4                \
	VUMAX  V3.S4, V4.S4, V6.S4                \
	VUMAX  V5.S4, V0.S4, V0.S4                \
	VUMAX  V6.S4, V0.S4, V0.S4                \
	VST1.P [V0.S4], 16(R2)                    \
	VSUB   V20.S4, V0.S4, V5.S4               \
	VSUB   V22.S4, V0.S4, V6.S4               \
	VUMAX  V5.S4, V1.S4, V1.S4                \
	VUMAX  V5.S4, V2.S4, V2.S4                \
	VUMAX  V6.S4, V3.S4, V3.S4                \
	VUMAX  V6.S4, V4.S4, V4.S4                \
	VSUB   V21.S4, V1.S4, V1.S4               \
	VSUB   V21.S4, V2.S4, V2.S4               \
	VSUB   V23.S4, V3.S4, V3.S4               \
	VSUB   V23.S4, V4.S4, V4.S4               \
	VST1.P [V1.S4], 16(R8)                    \
	VST1.P [V2.S4], 16(R10)                   \
	VST1.P [V3.S4], 16(R9)                    \
	VST1.P [V4.S4], 16(R11)

// func sweep(t *task)
TEXT ·sweep(SB), NOSPLIT, $0-8
	MOVD  t+0(FP), R0
	ADD   $(task_Scoring+Scoring_Open), R0, R1
	VLD4R (R1), [V20.S4, V21.S4, V22.S4, V23.S4]
	ADD   $task_pairs, R0, R1
	VLD1  (R1), [V24.B16, V25.B16]
	VMOVI $4, V26.B16
	MOVD  $0x03020100, R1
	VDUP  R1, V27.S4
	MOVD  task_pitch(R0), R12
	MOVD  task_lanes(R0), R13
	MOVD  task_columns(R0), R14
	MOVD  task_rows(R0), R15
	ADD   R14, R15
	MOVD  $const_none, R16
	ADD   $1, R13, R1
	ADD   R1<<1, R1, R1
	MOVD  task_cells(R0), R2
	ADD   R1<<2, R2
	MOVD  $0, R3
	MOVD  $0, R4
	MOVD  $1, R1

antidiagonal:
	// R19 becomes the first row, and R20 how far its column is from the last.
	MOVD   task_highest(R0), R19
	SUB    R19, R1, R19
	ADD    $1, R19
	ASR    $1, R19
	SUB    R14, R1, R20
	CMP    R20, R19
	CSEL   LT, R20, R19, R19
	CMP    R3, R19
	CSEL   LT, R3, R19, R19
	SUB    R20, R19, R20
	MOVD   task_query(R0), R6
	ADD    R19, R6
	MOVD   task_text(R0), R7
	ADD    R20, R7
	MOVD   task_deleted(R0), R8
	ADD    R19<<2, R8
	ADD    R12<<2, R8, R9
	MOVD   task_inserted(R0), R10
	ADD    R20<<2, R10
	ADD    R12<<2, R10, R11
	ADD    R13<<1, R4, R5
	ADD    $2, R5
	SUB    R5, R19, R5
	ADD    R5<<2, R2, R5
	MOVD   R3, R4
	MOVD   R19, R3
	MOVW.P R16, 4(R2)
	MOVD   R13, R21

cells:
	VLD1.P 8(R6), [V0.B8]
	VLD1.P 8(R7), [V1.B8]
	VEOR   V1.B16, V0.B16, V0.B16
	VUMIN  V26.B16, V0.B16, V0.B16
	VSHL   $2, V0.B16, V0.B16
	VZIP1  V0.B16, V0.B16, V0.B16
	VZIP1  V0.H8, V0.H8, V16.H8
	VZIP2  V0.H8, V0.H8, V17.H8
	CELLS(V16)
	CELLS(V17)
	SUBS   $8, R21
	BNE    cells

	ADD $1, R1
	CMP R15, R1
	BLE antidiagonal
	RET
