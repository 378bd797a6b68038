//go:build !purego

#include "textflag.h"

DATA backwards<>+0(SB)/8, $0x0001020304050607
DATA backwards<>+8(SB)/8, $0x08090a0b0c0d0e0f
GLOBL backwards<>(SB), RODATA|NOPTR, $16

// PHASE tests every fourth rotation, whose prefixes are whole bytes once the
// words are shifted, and adds the outcomes to Y2 as the lowest bits so far.
#define PHASE(shift) \
	VPSLLQ   $shift, Y0, Y3      \
	VPSRLQ   $(64-shift), Y1, Y4 \
	VPOR     Y4, Y3, Y3          \
	VPSUBB   Y8, Y3, Y3          \
	VPMINUB  Y9, Y3, Y4          \
	VPCMPEQB Y4, Y3, Y3          \
	VPSLLQ   $2, Y2, Y2          \
	VPSUBB   Y3, Y2, Y2

// func markAVX2(marks, words *uint64, count int, least, span byte)
TEXT ·markAVX2(SB), NOSPLIT, $0-26
	MOVQ           marks+0(FP), DI
	MOVQ           words+8(FP), SI
	MOVQ           count+16(FP), CX
	MOVBLZX        least+24(FP), AX
	VMOVD          AX, X8
	VPBROADCASTB   X8, Y8
	MOVBLZX        span+25(FP), AX
	VMOVD          AX, X9
	VPBROADCASTB   X9, Y9
	VBROADCASTI128 backwards<>(SB), Y10

next:
	VMOVDQU (SI), Y0
	VMOVDQU 8(SI), Y1
	VPXOR   Y2, Y2, Y2
	PHASE(8)
	PHASE(6)
	PHASE(4)
	PHASE(2)
	VPSHUFB Y10, Y2, Y2
	VMOVDQU Y2, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $4, CX
	JNZ     next
	VZEROUPPER
	RET

// SHIFTS spreads a shift, and what is left of 64, over two vectors.
#define SHIFTS(shift, left, right) \
	VPBROADCASTQ shift, left \
	VPSUBQ       left, Y12, right

// WINDOWS loads four windows of the text.
#define WINDOWS(words, left, right, to) \
	VMOVDQU (words), to  \
	VMOVDQU 8(words), Y3 \
	VPSLLVQ left, to, to \
	VPSRLVQ right, Y3, Y3 \
	VPOR    Y3, to, to   \
	ADDQ    $32, words

// func skipEqualAVX2(a, b *uint64, shiftA, shiftB, limit int) int
TEXT ·skipEqualAVX2(SB), NOSPLIT, $0-48
	MOVQ         a+0(FP), SI
	MOVQ         b+8(FP), DI
	MOVQ         limit+32(FP), CX
	MOVL         $64, AX
	VMOVQ        AX, X12
	VPBROADCASTQ X12, Y12
	SHIFTS(shiftA+16(FP), Y8, Y9)
	SHIFTS(shiftB+24(FP), Y10, Y11)
	XORL         AX, AX

next:
	WINDOWS(SI, Y8, Y9, Y0)
	WINDOWS(DI, Y10, Y11, Y1)
	VPCMPEQQ  Y0, Y1, Y0
	VMOVMSKPD Y0, DX
	XORL      $15, DX
	JNZ       differ
	ADDQ      $128, AX
	CMPQ      AX, CX
	JB        next
	JMP       done

differ:
	TZCNTL DX, DX
	SHLL   $5, DX
	ADDQ   DX, AX

done:
	MOVQ AX, ret+40(FP)
	VZEROUPPER
	RET
