//go:build !purego

#include "textflag.h"

// SHIFTED stores the next array's words: those in V0 and V1, shifted by some bits into those in V2 and V3.
#define SHIFTED(bits) \
	VSHL   $(64-bits), V2.D2, V4.D2 \
	VSHL   $(64-bits), V3.D2, V5.D2 \
	VSRI   $bits, V0.D2, V4.D2      \
	VSRI   $bits, V1.D2, V5.D2      \
	VST1.P [V4.D2, V5.D2], (R4)(R3)

// func spreadNEON(shifted, plain *uint64, words, stride int)
TEXT ·spreadNEON(SB), NOSPLIT, $0-32
	MOVD shifted+0(FP), R0
	MOVD plain+8(FP), R1
	MOVD words+16(FP), R2
	MOVD stride+24(FP), R3
	LSL  $3, R3

next:
	ADD    $8, R1, R4
	VLD1.P 32(R1), [V0.D2, V1.D2]
	VLD1   (R4), [V2.D2, V3.D2]
	MOVD   R0, R4
	VST1.P [V0.D2, V1.D2], (R4)(R3)
	SHIFTED(1)
	SHIFTED(2)
	SHIFTED(3)
	SHIFTED(4)
	SHIFTED(5)
	SHIFTED(6)
	SHIFTED(7)
	ADD    $32, R0
	SUBS   $4, R2
	BGT    next
	RET

// LOAD fetches the diagonals on which one base of the block at R1 matches. R5 points at code 0's array for its shift.
#define LOAD(shift, first, second) \
	MOVBU shift(R1), R6 \
	MADD  R4, R5, R6, R6 \
	VLD1  (R6), [first.B16, second.B16]

// BASE keeps in V8 and V9 the diagonals on which the next base matches too.
#define BASE(shift) \
	ADD  R3, R5                  \
	LOAD(shift, V10, V11)        \
	VAND V10.B16, V8.B16, V8.B16 \
	VAND V11.B16, V9.B16, V9.B16

// COUNT adds a block's matches to the tallies. Each tally includes the next, so a match just copies bits upwards.
#define COUNT(found, one, two, three, four) \
	VBIT found.B16, three.B16, four.B16 \
	VBIT found.B16, two.B16, three.B16  \
	VBIT found.B16, one.B16, two.B16    \
	VORR found.B16, one.B16, one.B16

// func tallyNEON(matches *BlockMatches, shifted *uint64, codes *byte, blocks, stride int)
TEXT ·tallyNEON(SB), NOSPLIT, $0-40
	MOVD  shifted+8(FP), R0
	MOVD  codes+16(FP), R1
	MOVD  blocks+24(FP), R2
	MOVD  stride+32(FP), R3
	LSL   $3, R3            // the bytes between shifts
	LSL   $3, R3, R4        // and between codes
	VMOVI $0, V0.B16
	VMOVI $0, V1.B16
	VMOVI $0, V2.B16
	VMOVI $0, V3.B16
	VMOVI $0, V4.B16
	VMOVI $0, V5.B16
	VMOVI $0, V6.B16
	VMOVI $0, V7.B16

block:
	MOVD R0, R5
	LOAD(0, V8, V9)
	BASE(1)
	BASE(2)
	BASE(3)
	BASE(4)
	BASE(5)
	BASE(6)
	BASE(7)
	COUNT(V8, V0, V2, V4, V6)
	COUNT(V9, V1, V3, V5, V7)
	ADD  $8, R1
	ADD  $1, R0
	SUBS $1, R2
	BNE  block

	MOVD   matches+0(FP), R0
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	VST1   [V4.B16, V5.B16, V6.B16, V7.B16], (R0)
	RET
