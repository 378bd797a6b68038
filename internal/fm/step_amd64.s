//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Throughout, R8 points at the blocks and R9 at the superblocks. No branch
// depends on the data, so the processor overlaps the steps of many searches.
//
// Each kernel steps the items from SI on, and keeps those that go on at DI. It
// works in turns: a burst of prefetches for the items from AX up to CX, then a
// few steps. The first burst is for the fresh items, and each later one is for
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

// STEP turns the row in AX into the one before it in the text, and leaves the
// code between them in DX. It clobbers BX, CX and R10 to R12.
#define STEP \
	BLOCK(AX, BX, CX, R10)           \
	MOVQ  (BX)(CX*8), R11            \
	MOVQ  8(BX)(CX*8), R12           \
	SHRXQ AX, R11, DX                \
	SHRXQ AX, R12, CX                \
	ANDL  $1, DX                     \
	ANDL  $1, CX                     \
	DECQ  DX                         \
	DECQ  CX                         \
	XORQ  DX, R11                    \
	XORQ  CX, R12                    \
	ANDQ  R12, R11                   \
	LEAQ  3(DX)(CX*2), DX            \
	RANK(AX, DX, BX, R11, R10, R12)

// IS_SAMPLED sets the zero flag if the row in AX is sampled, given the sample
// shift in R14 and the hash in R15. It clobbers BX.
#define IS_SAMPLED \
	SHRXQ R14, AX, BX                    \
	IMULQ R15, BX                        \
	SHRQ  $(64-const_MaxSampleShift), BX \
	XORQ  AX, BX                         \
	BZHIQ R14, BX, BX

// FIRST_TURN starts a pass over CX items of a size at SI, of which AX are fresh.
#define FIRST_TURN(size) \
	MOVQ  SI, DI        \
	IMULQ $size, CX     \
	ADDQ  SI, CX        \
	MOVQ  CX, end-8(SP) \
	IMULQ $-size, AX    \
	ADDQ  CX, AX        \
	JMP   turn

// STEPS picks the items to step in this turn, or ends the pass.
#define STEPS(size) \
	MOVQ    end-8(SP), CX                   \
	CMPQ    SI, CX                          \
	JAE     done                            \
	LEAQ    (const_turnItems*size)(SI), AX  \
	CMPQ    AX, CX                          \
	CMOVQHI CX, AX                          \
	MOVQ    AX, stop-16(SP)                 \
	MOVQ    DI, kept-24(SP)

// AGAIN goes on with the next item of a size, or with the next turn.
#define AGAIN(size) \
	ADDQ $size, SI       \
	CMPQ SI, stop-16(SP) \
	JB   next            \
	MOVQ kept-24(SP), AX \
	MOVQ DI, CX          \
	JMP  turn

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
	FIRST_TURN(4)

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
	STEPS(4)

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
	AGAIN(4)

done:
	SUBQ active+32(FP), DI
	SHRQ $2, DI
	MOVQ DI, left+56(FP)
	RET

// func stepWalksBMI2(blocks, supers *uint64, walks *walk, count, fresh int, finished *walk, sampleShift int) (left int)
TEXT ·stepWalksBMI2(SB), NOSPLIT, $24-64
	MOVQ blocks+0(FP), R8
	MOVQ supers+8(FP), R9
	MOVQ walks+16(FP), SI
	MOVQ count+24(FP), CX
	MOVQ fresh+32(FP), AX
	MOVQ finished+40(FP), R13
	MOVQ sampleShift+48(FP), R14
	MOVQ $const_sampleHash, R15
	FIRST_TURN(16)

burst:
	MOVQ walk_row(AX), DX
	PREFETCH(DX, BX)
	PREFETCH_SUPER(DX)
	ADDQ $16, AX

turn:
	CMPQ AX, CX
	JB   burst
	STEPS(16)

next:
	MOVQ walk_row(SI), AX
	STEP
	MOVQ walk_steps(SI), DX // and the slot
	INCQ DX
	MOVQ AX, walk_row(DI)
	MOVQ DX, walk_steps(DI)
	MOVQ AX, walk_row(R13)
	MOVQ DX, walk_steps(R13)

	LEAQ    16(DI), R10
	LEAQ    16(R13), R11
	IS_SAMPLED
	CMOVQNE R10, DI
	CMOVQEQ R11, R13
	AGAIN(16)

done:
	SUBQ walks+16(FP), DI
	SHRQ $4, DI
	MOVQ DI, left+56(FP)
	RET

// func stepDecodersBMI2(blocks, supers *uint64, decoders *Decoder, count, fresh int, sightings *Sighting, sampleShift int) (seen int)
TEXT ·stepDecodersBMI2(SB), NOSPLIT, $24-64
	MOVQ blocks+0(FP), R8
	MOVQ supers+8(FP), R9
	MOVQ decoders+16(FP), SI
	MOVQ count+24(FP), CX
	MOVQ fresh+32(FP), AX
	MOVQ sightings+40(FP), R13
	MOVQ sampleShift+48(FP), R14
	MOVQ $const_sampleHash, R15
	FIRST_TURN(Decoder__size)

burst:
	MOVQ Sighting_Row(AX), DX
	PREFETCH(DX, BX)
	PREFETCH_SUPER(DX)
	ADDQ $Decoder__size, AX

turn:
	CMPQ AX, CX
	JB   burst
	STEPS(Decoder__size)

next:
	MOVQ Sighting_Row(SI), AX
	STEP
	MOVQ Decoder_Low(SI), BX
	MOVQ Decoder_High(SI), CX
	SHRL $1, DX
	ADCQ BX, BX
	LEAQ (DX)(CX*2), CX
	MOVQ BX, Decoder_Low(SI)
	MOVQ CX, Decoder_High(SI)
	MOVQ Sighting_Position(SI), DX
	DECQ DX
	MOVQ AX, Sighting_Row(SI)
	MOVQ DX, Sighting_Position(SI)
	MOVQ AX, Sighting_Row(R13)
	MOVQ DX, Sighting_Position(R13)

	LEAQ    Sighting__size(R13), R11
	IS_SAMPLED
	CMOVQEQ R11, R13
	ADDQ    $Decoder__size, DI
	AGAIN(Decoder__size)

done:
	SUBQ sightings+40(FP), R13
	SHRQ $4, R13
	MOVQ R13, seen+56(FP)
	RET
