//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// AX holds the next bits of the input, and the low six bits of CX how many of
// them come before SI. Subtracting a whole entry from CX leaves those right.

// REFILL makes all 64 bits of AX valid, and at least 56 of them counted.
#define REFILL \
	SHLXQ CX, (SI), BX \
	ORQ   BX, AX       \
	MOVL  CX, BX       \
	NOTL  BX           \
	ANDL  $56, BX      \
	SHRL  $3, BX       \
	ADDQ  BX, SI       \
	ORL   $56, CX

#define LOOK_UP(bits, table, entry) \
	MOVL bits, entry                       \
	ANDL $((1<<const_firstBits)-1), entry  \
	MOVL (table)(entry*4), entry

#define LOOK_UP_LONG(bits, table, entry) \
	RORXL $const_firstBits, bits, BX     \
	ANDL  $((1<<const_lastBits)-1), BX   \
	SHRL  $16, entry                     \
	ADDL  BX, entry                      \
	MOVL  (table)(entry*4), entry

// NUMBER is entry.number. It clobbers BX.
#define NUMBER(bits, entry, number) \
	BZHIQ entry, bits, number \
	RORXL $8, entry, BX       \
	ANDL  $15, BX             \
	SHRXQ BX, number, number  \
	MOVL  entry, BX           \
	SHRL  $16, BX             \
	ADDQ  BX, number

// func decodeAVX2(input *byte, at, limit int, window *byte, written int, codes *blockCodes) (newAt, newWritten int)
TEXT ·decodeAVX2(SB), NOSPLIT, $8-64
	MOVQ input+0(FP), SI
	MOVQ limit+16(FP), R10
	ADDQ SI, R10
	MOVQ window+24(FP), R12
	MOVQ written+32(FP), DI
	ADDQ R12, DI
	LEAQ const_windowEnd(R12), AX
	MOVQ AX, end-8(SP)
	MOVQ codes+40(FP), R8
	LEAQ blockCodes_distances(R8), R9

	MOVQ  at+8(FP), DX
	MOVQ  DX, AX
	SHRQ  $3, AX
	ADDQ  AX, SI
	XORL  AX, AX
	XORL  CX, CX
	REFILL
	ANDL  $7, DX
	SHRXQ DX, AX, AX
	SUBL  DX, CX
	LOOK_UP(AX, R8, DX)

	// A symbol uses at most 48 bits, so the next can be looked up before the refill.
next:
	CMPQ SI, R10
	JAE  done
	CMPQ DI, end-8(SP)
	JAE  done
	REFILL

symbol:
	TESTL $const_literal, DX
	JZ    other
	SHRXQ DX, AX, AX
	SUBL  DX, CX
	SHRL  $16, DX
	MOVB  DX, (DI)
	INCQ  DI
	LOOK_UP(AX, R8, DX)
	JMP   next

other:
	TESTL $(const_longCode|const_endOfBlock|const_invalid), DX
	JNZ   rareSymbol
	SHRXQ DX, AX, R13
	LOOK_UP(R13, R9, R11)
	TESTL $(const_longCode|const_invalid), R11
	JNZ   rareDistance

match:
	NUMBER(R13, R11, R14)
	MOVQ  DI, R15
	SUBQ  R14, R15
	CMPQ  R15, R12
	JB    done
	SHRXQ R11, R13, R13
	SUBL  DX, CX
	SUBL  R11, CX
	NUMBER(AX, DX, R11)
	MOVQ  R13, AX
	LOOK_UP(AX, R8, DX)
	ADDQ  DI, R11                // where the match ends
	CMPQ  R14, $16
	JB    overlap

copy:
	VMOVDQU (R15), X0
	VMOVDQU X0, (DI)
	ADDQ    $16, R15
	ADDQ    $16, DI
	CMPQ    DI, R11
	JB      copy
	MOVQ    R11, DI
	JMP     next

	// The match repeats the first R14 bytes of a vector.
overlap:
	CMPQ    R14, $1
	JE      run
	VMOVDQU (R15), X0

repeat:
	VMOVDQU X0, (DI)
	ADDQ    R14, DI
	CMPQ    DI, R11
	JB      repeat
	MOVQ    R11, DI
	JMP     next

run:
	VPBROADCASTB (R15), X0
	MOVL         $16, R14
	JMP          repeat

rareSymbol:
	TESTL $const_longCode, DX
	JZ    done
	LOOK_UP_LONG(AX, R8, DX)
	JMP   symbol

rareDistance:
	TESTL $const_longCode, R11
	JZ    done
	LOOK_UP_LONG(R13, R9, R11)
	TESTL $const_invalid, R11
	JZ    match

done:
	SUBQ input+0(FP), SI
	SHLQ $3, SI
	ANDL $63, CX
	SUBQ CX, SI
	MOVQ SI, newAt+48(FP)
	SUBQ R12, DI
	MOVQ DI, newWritten+56(FP)
	RET
