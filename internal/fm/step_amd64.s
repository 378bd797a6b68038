//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Throughout, R8 points at the blocks and R9 at the superblocks. No branch
// depends on the data, so the processor overlaps the steps of many searches.
//
// The kernel steps the searches from SI on, and keeps those that go on at DI. It
// works in turns: a burst of prefetches for those from AX up to CX, then a
// few steps. The first burst is for the fresh searches, and each later one is for
// the next pass of those just stepped. So memory works while the processor does.

// BLOCK sets block to the address of a row's block, planes to 0 or 3, the word
// at which its half of the block starts, and back to all ones in the first half.
#define BLOCK(row, block, planes, back) \
	MOVQ row, block               \
	SHRQ $7, block                \
	LEAQ (block)(block*4), block  \
	LEAQ (R8)(block*8), block     \
	MOVL row, back                \
	SHRL $6, back                 \
	ANDL $1, back                 \
	LEAQ (back)(back*2), planes   \
	DECQ back

// RANK turns row into LF(code, row), given which of its 64 rows match. It
// clobbers block, match and temp.
#define RANK(row, code, block, match, back, temp) \
	MOVQ    $-1, temp                 \
	SHLXQ   row, temp, temp           \
	XORQ    back, temp                \
	ANDNQ   match, temp, match        \
	POPCNTQ match, match              \
	XORQ    back, match               \
	SUBQ    back, match               \
	MOVWLZX 16(block)(code*2), block  \
	SHRQ    $16, row                  \
	LEAQ    (code)(row*4), row        \
	MOVQ    (R9)(row*8), row          \
	ADDQ    block, match              \
	ADDQ    match, row

// PREFETCH asks for the three words that a rank at row reads: they start 20
// bytes for each 64 rows in, or 4 before that in a block's second half.
#define PREFETCH(row, temp) \
	MOVQ       row, temp             \
	SHRQ       $6, temp              \
	LEAQ       (temp)(temp*4), temp  \
	SHRQ       $1, temp              \
	PREFETCHT1 (R8)(temp*8)          \
	PREFETCHT1 16(R8)(temp*8)

// PREFETCH_SUPER asks for a row's superblock, and clobbers row.
#define PREFETCH_SUPER(row) \
	SHRQ       $16, row \
	SHLQ       $5, row  \
	PREFETCHT1 (R9)(row*1)

// What to XOR each plane with to find a code.
DATA flips<>+0(SB)/8, $-1
DATA flips<>+8(SB)/8, $0
DATA flips<>+16(SB)/8, $-1
DATA flips<>+24(SB)/8, $0
DATA flips<>+32(SB)/8, $-1
DATA flips<>+40(SB)/8, $-1
DATA flips<>+48(SB)/8, $0
DATA flips<>+56(SB)/8, $0
GLOBL flips<>(SB), RODATA|NOPTR, $64

// EXTEND turns row into LF(DX, row). It clobbers BX, CX, R10 and R11.
#define EXTEND(row) \
	BLOCK(row, BX, CX, R10)  \
	MOVQ (BX)(CX*8), R11     \
	MOVQ 8(BX)(CX*8), CX     \
	XORQ (R15)(DX*8), R11    \
	XORQ 32(R15)(DX*8), CX   \
	ANDQ CX, R11             \
	RANK(row, DX, BX, R11, R10, CX)

// func stepSearchesBMI2(blocks, supers *uint64, codes *byte, searches *Search, active *int32, count, fresh int) (left int)
TEXT ·stepSearchesBMI2(SB), NOSPLIT, $24-64
	MOVQ blocks+0(FP), R8
	MOVQ supers+8(FP), R9
	MOVQ active+32(FP), SI
	MOVQ count+40(FP), CX
	MOVQ fresh+48(FP), AX
	LEAQ flips<>(SB), R15
	MOVQ SI, DI
	LEAQ (SI)(CX*4), CX
	MOVQ CX, end-8(SP)
	NEGQ AX
	LEAQ (CX)(AX*4), AX
	JMP  turn

burst:
	MOVL (AX), R13
	SHLQ $5, R13
	ADDQ searches+24(FP), R13
	MOVQ (R13), DX
	MOVQ 8(R13), R12
	PREFETCH(DX, BX)
	PREFETCH(R12, BX)
	PREFETCH_SUPER(DX)
	ADDQ $4, AX

turn:
	CMPQ AX, CX
	JB   burst

	MOVQ    end-8(SP), CX
	CMPQ    SI, CX
	JAE     done
	LEAQ    (const_turnItems*4)(SI), AX
	CMPQ    AX, CX
	CMOVQHI CX, AX
	MOVQ    AX, stop-16(SP)
	MOVQ    DI, kept-24(SP)

next:
	MOVL    (SI), R13
	MOVL    R13, (DI)
	SHLQ    $5, R13
	ADDQ    searches+24(FP), R13
	MOVL    Search_At(R13), R14
	DECL    R14
	MOVL    R14, Search_At(R13)
	MOVQ    codes+16(FP), DX
	MOVBLZX (DX)(R14*1), DX
	MOVQ    (R13), AX
	MOVQ    8(R13), R12
	EXTEND(AX)
	EXTEND(R12)
	MOVQ    AX, (R13)
	MOVQ    R12, 8(R13)

	// The search goes on while it has more rows than the limit in BX.
	XORL    CX, CX
	MOVL    Search_Few(R13), BX
	CMPL    R14, Search_Enough(R13)
	CMOVQGT CX, BX
	MOVQ    R12, DX
	SUBQ    AX, DX
	CMPL    R14, Search_Stop(R13)
	CMOVQEQ CX, DX
	LEAQ    4(DI), R10
	CMPQ    DX, BX
	CMOVQGT R10, DI

	ADDQ $4, SI
	CMPQ SI, stop-16(SP)
	JB   next
	MOVQ kept-24(SP), AX
	MOVQ DI, CX
	JMP  turn

done:
	SUBQ active+32(FP), DI
	SHRQ $2, DI
	MOVQ DI, left+56(FP)
	RET
