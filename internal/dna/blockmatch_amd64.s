//go:build !purego

#include "textflag.h"

// SHIFTED stores the next array's words: those in Y0, shifted by some bits into those in Y1.
#define SHIFTED(bits) \
	ADDQ    DX, AX             \
	VPSRLQ  $bits, Y0, Y2      \
	VPSLLQ  $(64-bits), Y1, Y3 \
	VPOR    Y2, Y3, Y2         \
	VMOVDQU Y2, (AX)

// func spreadAVX2(shifted, plain *uint64, words, stride int)
TEXT ·spreadAVX2(SB), NOSPLIT, $0-32
	MOVQ shifted+0(FP), DI
	MOVQ plain+8(FP), SI
	MOVQ words+16(FP), CX
	MOVQ stride+24(FP), DX
	SHLQ $3, DX

next:
	VMOVDQU (SI), Y0
	VMOVDQU 8(SI), Y1
	MOVQ    DI, AX
	VMOVDQU Y0, (AX)
	SHIFTED(1)
	SHIFTED(2)
	SHIFTED(3)
	SHIFTED(4)
	SHIFTED(5)
	SHIFTED(6)
	SHIFTED(7)
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $4, CX
	JG      next
	VZEROUPPER
	RET

// BASE keeps in Y4 the diagonals on which one base of the block at SI matches.
#define BASE(shift) \
	MOVBLZX shift(SI), AX     \
	LEAQ    shift(BX)(AX*8), AX \
	IMULQ   DX, AX            \
	VPAND   (DI)(AX*1), Y4, Y4

// func tallyAVX2(matches *BlockMatches, shifted *uint64, codes *byte, blocks, stride int)
TEXT ·tallyAVX2(SB), NOSPLIT, $0-40
	MOVQ  shifted+8(FP), DI
	MOVQ  codes+16(FP), SI
	MOVQ  blocks+24(FP), CX
	MOVQ  stride+32(FP), DX
	SHLQ  $3, DX
	XORL  BX, BX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3

block:
	VPCMPEQB Y4, Y4, Y4
	BASE(0)
	BASE(1)
	BASE(2)
	BASE(3)
	BASE(4)
	BASE(5)
	BASE(6)
	BASE(7)
	VPAND    Y4, Y2, Y5
	VPOR     Y5, Y3, Y3
	VPAND    Y4, Y1, Y5
	VPOR     Y5, Y2, Y2
	VPAND    Y4, Y0, Y5
	VPOR     Y5, Y1, Y1
	VPOR     Y4, Y0, Y0
	ADDQ     $8, SI
	INCQ     DI
	DECQ     CX
	JNZ      block

	MOVQ    matches+0(FP), AX
	VMOVDQU Y0, (AX)
	VMOVDQU Y1, 32(AX)
	VMOVDQU Y2, 64(AX)
	VMOVDQU Y3, 96(AX)
	VZEROUPPER
	RET
