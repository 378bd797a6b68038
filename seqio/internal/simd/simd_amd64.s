//go:build !purego

#include "textflag.h"

// A, C, T, G and N at the places of their low four bits, 0xff elsewhere:
// a byte is one of them exactly when VPSHUFB maps it to itself.
DATA bases<>+0(SB)/8, $0x47ffff5443ff41ff
DATA bases<>+8(SB)/8, $0xff4effffffffffff
GLOBL bases<>(SB), RODATA|NOPTR, $16

// The bytes 1, '!' and the mask that clears the lower-case bit.
DATA splats<>+0(SB)/4, $0x01010101
DATA splats<>+4(SB)/4, $0x21212121
DATA splats<>+8(SB)/4, $0xdfdfdfdf
GLOBL splats<>(SB), RODATA|NOPTR, $12

// Leaves in AX a bit for each printable byte of the vector at DX, plus one: zero
// when all are printable. Adding 1 makes 0x7f and above zero or negative.
#define CHECK_PRINTABLE \
	VPADDB    (SI)(DX*1), Y1, Y0 \
	VPCMPGTB  Y2, Y0, Y0         \
	VPMOVMSKB Y0, AX             \
	INCL      AX

// func printableAVX2(text []byte) int
TEXT ·printableAVX2(SB), NOSPLIT, $0-32
	MOVQ         text_base+0(FP), SI
	MOVQ         text_len+8(FP), CX
	VPBROADCASTD splats<>+0(SB), Y1
	VPBROADCASTD splats<>+4(SB), Y2
	SUBQ         $32, CX
	XORQ         DX, DX

loop:
	CHECK_PRINTABLE
	JNZ  found
	ADDQ $32, DX
	CMPQ DX, CX
	JLT  loop

	// The last vector overlaps the one before it.
	MOVQ CX, DX
	CHECK_PRINTABLE
	JNZ  found
	MOVL $32, AX
	JMP  done

found:
	TZCNTL AX, AX

done:
	ADDQ DX, AX
	MOVQ AX, ret+24(FP)
	VZEROUPPER
	RET

// func allBasesAVX2(text []byte) bool
TEXT ·allBasesAVX2(SB), NOSPLIT, $0-25
	MOVQ           text_base+0(FP), SI
	MOVQ           text_len+8(FP), CX
	VBROADCASTI128 bases<>(SB), Y1
	LEAQ           -32(SI)(CX*1), CX
	VMOVDQU        (CX), Y0
	VPSHUFB        Y0, Y1, Y2
	VPXOR          Y0, Y2, Y3        // Y3 gathers the differences

loop:
	VMOVDQU (SI), Y0
	VPSHUFB Y0, Y1, Y2
	VPXOR   Y0, Y2, Y2
	VPOR    Y2, Y3, Y3
	ADDQ    $32, SI
	CMPQ    SI, CX
	JCS     loop

	VPTEST Y3, Y3
	SETEQ  ret+24(FP)
	VZEROUPPER
	RET

// func copyBasesAVX2(dst, src []byte) (written, read int)
TEXT ·copyBasesAVX2(SB), NOSPLIT, $0-64
	MOVQ           dst_base+0(FP), DI
	MOVQ           dst_len+8(FP), R8
	MOVQ           src_base+24(FP), SI
	MOVQ           src_len+32(FP), R9
	VBROADCASTI128 bases<>(SB), Y1
	VPBROADCASTD   splats<>+8(SB), Y3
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
