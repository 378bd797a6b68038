//go:build !purego

#include "textflag.h"

// By a letter's low four bits: the base that has them, and its code.
DATA letterByNibble<>+0(SB)/8, $0x47ffff5443ff41ff
DATA letterByNibble<>+8(SB)/8, $0xffffffffffffffff
GLOBL letterByNibble<>(SB), RODATA|NOPTR, $16
DATA codeByNibble<>+0(SB)/8, $0x0204040301040004
DATA codeByNibble<>+8(SB)/8, $0x0404040404040404
GLOBL codeByNibble<>(SB), RODATA|NOPTR, $16
DATA complementByCode<>+0(SB)/8, $0x0404040400010203
DATA complementByCode<>+8(SB)/8, $0x0404040404040404
GLOBL complementByCode<>(SB), RODATA|NOPTR, $16
DATA backwards<>+0(SB)/8, $0x08090a0b0c0d0e0f
DATA backwards<>+8(SB)/8, $0x0001020304050607
GLOBL backwards<>(SB), RODATA|NOPTR, $16

#define SPLAT(value, x, y) \
	MOVL         $value, AX \
	VMOVD        AX, x      \
	VPBROADCASTB x, y

// PLANE stores which of the 32 codes in Y0 equal those in code.
#define PLANE(code, at) \
	VPCMPEQB  code, Y0, Y1 \
	VPMOVMSKB Y1, AX       \
	MOVL      AX, at

#define PLANES(half, to) \
	PLANE(Y8, (half+0)(to))   \
	PLANE(Y9, (half+8)(to))   \
	PLANE(Y10, (half+16)(to)) \
	PLANE(Y11, (half+24)(to))

#define FORWARD(at, half) \
	VMOVDQU   at(SI), Y0      \
	VPAND     Y13, Y0, Y0     \ // upper case
	VPSHUFB   Y0, Y4, Y1      \
	VPCMPEQB  Y0, Y1, Y1      \
	VPSHUFB   Y0, Y5, Y0      \
	VPBLENDVB Y1, Y0, Y12, Y0 \
	VMOVDQU   Y0, at(SI)      \
	PLANES(half, R8)

#define REVERSE(at, half) \
	VMOVDQU (-32-at)(DX), Y0 \
	VPSHUFB Y7, Y0, Y0       \
	VPERMQ  $0x4e, Y0, Y0    \
	VPSHUFB Y0, Y6, Y0       \
	VMOVDQU Y0, at(DI)       \
	PLANES(half, R9)

// func encodeAVX2(forward, reverse *byte, forwardAccepts, reverseAccepts *Accepts, length int)
TEXT ·encodeAVX2(SB), NOSPLIT, $0-40
	MOVQ forward+0(FP), SI
	MOVQ reverse+8(FP), DI
	MOVQ forwardAccepts+16(FP), R8
	MOVQ reverseAccepts+24(FP), R9
	MOVQ length+32(FP), CX
	LEAQ (SI)(CX*1), DX

	VBROADCASTI128 letterByNibble<>(SB), Y4
	VBROADCASTI128 codeByNibble<>(SB), Y5
	VBROADCASTI128 complementByCode<>(SB), Y6
	VBROADCASTI128 backwards<>(SB), Y7
	VPXOR          Y8, Y8, Y8
	SPLAT(1, X9, Y9)
	SPLAT(2, X10, Y10)
	SPLAT(3, X11, Y11)
	SPLAT(4, X12, Y12)
	SPLAT(0xdf, X13, Y13)

forward:
	FORWARD(0, 0)
	FORWARD(32, 4)
	ADDQ $64, SI
	ADDQ $32, R8
	CMPQ SI, DX
	JB   forward

reverse:
	REVERSE(0, 0)
	REVERSE(32, 4)
	SUBQ $64, DX
	ADDQ $64, DI
	ADDQ $32, R9
	SUBQ $64, CX
	JG   reverse

	VZEROUPPER
	RET
