//go:build !purego

#include "textflag.h"

// A, C, T, G and N at the places of their low four bits, 0xff elsewhere:
// a byte is one of them exactly when VPSHUFB maps it to itself.
DATA baseTable<>+0(SB)/8, $0x47ffff5443ff41ff
DATA baseTable<>+8(SB)/8, $0xff4effffffffffff
GLOBL baseTable<>(SB), RODATA|NOPTR, $16

DATA upperCase<>+0(SB)/1, $0xdf
GLOBL upperCase<>(SB), RODATA|NOPTR, $1

// IN_RANGE and IS_BASE set in Y0 the bytes of the vector at DX that pass.
// Adding 1 makes 0x7f and above zero or negative.
#define IN_RANGE \
	VMOVDQU  (SI)(DX*1), Y0 \
	VPSUBB   Y1, Y0, Y0     \
	VPCMPGTB Y2, Y0, Y0

#define IS_BASE \
	VMOVDQU  (SI)(DX*1), Y2 \
	VPSHUFB  Y2, Y1, Y0     \
	VPCMPEQB Y2, Y0, Y0

// COUNT leaves in DX the number of leading bytes at SI that pass. CX is the
// offset of the last vector, which overlaps the one before it. Adding 1 to a
// mask makes its lowest zero its lowest one, and a full mask zero.
#define COUNT(PASS) \
	XORQ      DX, DX  \
loop:                 \
	PASS              \
	VPMOVMSKB Y0, AX  \
	INCL      AX      \
	JNZ       found   \
	ADDQ      $32, DX \
	CMPQ      DX, CX  \
	JLT       loop    \
	MOVQ      CX, DX  \
	PASS              \
	VPMOVMSKB Y0, AX  \
	INCQ      AX      \
found:                \
	TZCNTQ    AX, AX  \
	ADDQ      AX, DX  \
	VZEROUPPER

// func run(text []byte, lowest byte) int
TEXT ·run(SB), NOSPLIT, $0-40
	MOVQ         text_len+8(FP), CX
	SUBQ         $32, CX
	JLT          portable
	CMPB         ·hasAVX2(SB), $0
	JEQ          portable
	MOVQ         text_base+0(FP), SI
	VPCMPEQB     Y1, Y1, Y1
	VPBROADCASTB lowest+24(FP), Y2
	COUNT(IN_RANGE)
	MOVQ         DX, ret+32(FP)
	RET

portable:
	JMP ·runPortable(SB)

// func bases(text []byte) int
TEXT ·bases(SB), NOSPLIT, $0-32
	MOVQ           text_len+8(FP), CX
	SUBQ           $32, CX
	JLT            portable
	CMPB           ·hasAVX2(SB), $0
	JEQ            portable
	MOVQ           text_base+0(FP), SI
	VBROADCASTI128 baseTable<>(SB), Y1
	COUNT(IS_BASE)
	MOVQ           DX, ret+24(FP)
	RET

portable:
	JMP ·basesPortable(SB)

// func copyBasesAVX2(dst, src []byte) (written, read int)
TEXT ·copyBasesAVX2(SB), NOSPLIT, $0-64
	MOVQ           dst_base+0(FP), DI
	MOVQ           dst_len+8(FP), R8
	MOVQ           src_base+24(FP), SI
	MOVQ           src_len+32(FP), R9
	VBROADCASTI128 baseTable<>(SB), Y1
	VPBROADCASTB   upperCase<>(SB), Y3
	SUBQ           $32, R8
	SUBQ           $32, R9
	XORQ           BX, BX             // written
	XORQ           DX, DX             // read

loop:
	CMPQ      BX, R8
	JGT       done
	CMPQ      DX, R9
	JGT       done
	VPAND     (SI)(DX*1), Y3, Y0
	VMOVDQU   Y0, (DI)(BX*1)
	VPSHUFB   Y0, Y1, Y2
	VPCMPEQB  Y0, Y2, Y2
	VPMOVMSKB Y2, AX
	INCL      AX
	JNZ       other
	ADDQ      $32, BX
	ADDQ      $32, DX
	JMP       loop

other:
	TZCNTL AX, AX
	ADDQ   AX, BX
	ADDQ   AX, DX
	CMPB   (SI)(DX*1), $0x0a
	JNE    done
	INCQ   DX
	JMP    loop

done:
	MOVQ BX, written+48(FP)
	MOVQ DX, read+56(FP)
	VZEROUPPER
	RET
