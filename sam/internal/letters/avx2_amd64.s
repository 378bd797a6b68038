//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Every function takes n >= 32 and ends with a vector that overlaps the one
// before it, so it touches nothing outside its n bytes.

DATA backwards<>+0(SB)/8, $0x08090a0b0c0d0e0f
DATA backwards<>+8(SB)/8, $0x0001020304050607
GLOBL backwards<>(SB), RODATA|NOPTR, $16

// The 32 bytes at offset k keep the last k bytes of a vector.
DATA keepLast<>+32(SB)/8, $-1
DATA keepLast<>+40(SB)/8, $-1
DATA keepLast<>+48(SB)/8, $-1
DATA keepLast<>+56(SB)/8, $-1
GLOBL keepLast<>(SB), RODATA|NOPTR, $64

#define BROADCAST(bytes, x, y) \
	MOVL         $(bytes), AX; \
	VMOVD        AX, x;        \
	VPBROADCASTD x, y

// LOAD_REVERSED needs backwards in Y1.
#define LOAD_REVERSED(from) \
	VPERMQ  $0x4e, from, Y0; \
	VPSHUFB Y1, Y0, Y0

// func reverseAVX2(dst, src *byte, n int)
TEXT ·reverseAVX2(SB), NOSPLIT, $0-24
	MOVQ           dst+0(FP), DI
	MOVQ           src+8(FP), SI
	MOVQ           n+16(FP), CX
	VBROADCASTI128 backwards<>(SB), Y1

loop:
	LOAD_REVERSED(-32(SI)(CX*1))
	VMOVDQU Y0, (DI)
	ADDQ    $32, DI
	SUBQ    $32, CX
	CMPQ    CX, $32
	JGT     loop
	LOAD_REVERSED((SI))
	VMOVDQU Y0, -32(DI)(CX*1)
	VZEROUPPER
	RET

// func reverseComplementAVX2(dst, src *byte, n int, table *[16]byte)
TEXT ·reverseComplementAVX2(SB), NOSPLIT, $0-32
	MOVQ           dst+0(FP), DI
	MOVQ           src+8(FP), SI
	MOVQ           n+16(FP), CX
	MOVQ           table+24(FP), AX
	VBROADCASTI128 backwards<>(SB), Y1
	VBROADCASTI128 (AX), Y2

loop:
	LOAD_REVERSED(-32(SI)(CX*1))
	VPSHUFB Y0, Y2, Y0
	VMOVDQU Y0, (DI)
	ADDQ    $32, DI
	SUBQ    $32, CX
	CMPQ    CX, $32
	JGT     loop
	LOAD_REVERSED((SI))
	VPSHUFB Y0, Y2, Y0
	VMOVDQU Y0, -32(DI)(CX*1)
	VZEROUPPER
	RET

// PACK codes 32 bases by the table in Y2 and joins each two by the weights in Y1.
#define PACK(from, to) \
	VPSHUFB      from, Y2, Y0; \
	VPMADDUBSW   Y1, Y0, Y0;   \
	VEXTRACTI128 $1, Y0, X3;   \
	VPACKUSWB    X3, X0, X0;   \
	VMOVDQU      X0, to

// func packAVX2(dst, src *byte, n int, table *[16]byte)
// n is even.
TEXT ·packAVX2(SB), NOSPLIT, $0-32
	MOVQ           dst+0(FP), DI
	MOVQ           src+8(FP), SI
	MOVQ           n+16(FP), CX
	MOVQ           table+24(FP), AX
	VBROADCASTI128 (AX), Y2
	BROADCAST(0x01100110, X1, Y1)
	SHRQ           $1, CX

loop:
	PACK((SI), (DI))
	ADDQ $32, SI
	ADDQ $16, DI
	SUBQ $16, CX
	CMPQ CX, $16
	JGT  loop
	PACK(-32(SI)(CX*2), -16(DI)(CX*1))
	VZEROUPPER
	RET

// func phredAVX2(dst, src *byte, n int)
TEXT ·phredAVX2(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ n+16(FP), CX
	BROADCAST((256-const_phredOffset)*0x01010101, X1, Y1)

loop:
	VPADDB  -32(SI)(CX*1), Y1, Y0
	VMOVDQU Y0, -32(DI)(CX*1)
	SUBQ    $32, CX
	CMPQ    CX, $32
	JGT     loop
	VPADDB  (SI), Y1, Y0
	VMOVDQU Y0, (DI)
	VZEROUPPER
	RET

// ADD_QUALITIES adds to Y4 the bytes of Y0 that exceed Y2. Y5 is zero.
#define ADD_QUALITIES \
	VPCMPGTB Y2, Y0, Y3; \
	VPAND    Y3, Y0, Y0; \
	VPSADBW  Y5, Y0, Y0; \
	VPADDQ   Y0, Y4, Y4

// func qualitySumAVX2(src *byte, n int) int
TEXT ·qualitySumAVX2(SB), NOSPLIT, $0-24
	MOVQ  src+0(FP), SI
	MOVQ  n+8(FP), CX
	BROADCAST((256-const_phredOffset)*0x01010101, X1, Y1)
	BROADCAST((const_minSummedQuality-1)*0x01010101, X2, Y2)
	VPXOR Y4, Y4, Y4
	VPXOR Y5, Y5, Y5

loop:
	VPADDB (SI), Y1, Y0
	ADD_QUALITIES
	ADDQ   $32, SI
	SUBQ   $32, CX
	CMPQ   CX, $32
	JGT    loop
	LEAQ   keepLast<>(SB), AX
	VPADDB -32(SI)(CX*1), Y1, Y0
	VPAND  (AX)(CX*1), Y0, Y0
	ADD_QUALITIES

	VEXTRACTI128 $1, Y4, X0
	VPADDQ       X0, X4, X4
	VPSRLDQ      $8, X4, X0
	VPADDQ       X0, X4, X4
	VMOVQ        X4, ret+16(FP)
	VZEROUPPER
	RET
