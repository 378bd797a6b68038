//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define BROADCAST(value, x, y) \
	MOVQ         value, AX \
	VMOVQ        AX, x     \
	VPBROADCASTQ x, y

DATA nibbleCounts<>+0(SB)/8, $0x0302020102010100
DATA nibbleCounts<>+8(SB)/8, $0x0403030203020201
GLOBL nibbleCounts<>(SB), RODATA|NOPTR, $16

#define VECTOR(name, value) \
	DATA name+0(SB)/8, value  \
	DATA name+8(SB)/8, value  \
	DATA name+16(SB)/8, value \
	DATA name+24(SB)/8, value \
	GLOBL name(SB), RODATA|NOPTR, $32

VECTOR(hash<>, $const_sampleHash)
VECTOR(hashSwapped<>, $const_swappedHash)

// PAIRS loads two words of each of two lanes' blocks.
#define PAIRS(offset, first, second, x, y) \
	VMOVDQU     offset(R8)(first*8), x \
	VINSERTI128 $1, offset(R8)(second*8), y, y

#define FOUR(field) \
	MOVQ field+0(SI), AX  \
	MOVQ field+8(SI), BX  \
	MOVQ field+16(SI), CX \
	MOVQ field+24(SI), DX

// Throughout, R8 points at the blocks, R9 at the superblocks and SI at a vector of lanes. Y15 is 0, and Y14 to Y10
// hold the CONSTANTS. A kernel works in turns of a few vectors, from R10 up to R11, with a loop for each part of a
// step: one long chain of work would fill the processor's window, and keep it from overlapping the vectors.
#define CONSTANTS \
	VPXOR Y15, Y15, Y15                      \
	BROADCAST($1, X14, Y14)                  \
	BROADCAST($63, X13, Y13)                 \
	BROADCAST($3, X12, Y12)                  \
	BROADCAST($0x0f0f0f0f0f0f0f0f, X11, Y11) \
	VBROADCASTI128 nibbleCounts<>(SB), Y10

// TURN starts a turn, which ends at the latest at R12.
#define TURN \
	LEAQ    (8*const_turnItems)(R10), R11 \
	CMPQ    R11, R12                      \
	CMOVQHI R12, R11                      \
	MOVQ    R10, SI

// NEXT_TURN goes back for the lanes that are left, if any are.
#define NEXT_TURN(turn) \
	MOVQ SI, R10  \
	CMPQ R10, R12 \
	JB   turn

// EACH repeats a loop for the rest of the turn.
#define EACH(loop) \
	ADDQ $32, SI \
	CMPQ SI, R11 \
	JB   loop

// BLOCKS loads the rows of some rowLanes into Y0, and of their blocks the low bits into Y1, the high bits into
// Y2 and the counts into Y3. Y6 gets each row's bit, and Y7 all ones in a block's second half.
#define BLOCKS(lanes) \
	FOUR(lanes+rowLanes_words)              \
	PAIRS(0, AX, CX, X1, Y1)                \
	PAIRS(0, BX, DX, X2, Y2)                \
	PAIRS(8, AX, CX, X3, Y3)                \
	PAIRS(8, BX, DX, X6, Y6)                \
	VPUNPCKHQDQ Y6, Y3, Y3                  \
	VPUNPCKLQDQ Y2, Y1, Y6                  \
	VPUNPCKHQDQ Y2, Y1, Y2                  \
	VMOVDQU     lanes+rowLanes_rows(SI), Y0 \
	VPSLLQ      $57, Y0, Y7                 \
	VPCMPGTQ    Y7, Y15, Y7                 \
	VBLENDVPD   Y7, Y2, Y6, Y1              \
	VBLENDVPD   Y7, Y3, Y2, Y2              \
	VBLENDVPD   Y7, Y6, Y3, Y3              \
	VPAND       Y13, Y0, Y6                 \
	VPSLLVQ     Y6, Y14, Y6

// RANK follows BLOCKS, given all ones in Y4 where the code's low bit is clear, and in Y5 for its high bit, and 3 less the
// code in complement. It counts the code between each row and its block's middle, forwards or backwards. It leaves
// the rank within the superblock in place of the row, and the superblock's word in place of the block's.
#define RANK(lanes, complement) \
	VPXOR   Y4, Y1, Y1                    \
	VPXOR   Y5, Y2, Y2                    \
	VPSUBQ  Y6, Y15, Y6                   \
	VPXOR   Y7, Y6, Y6                    \
	VPAND   Y2, Y1, Y1                    \
	VPAND   Y6, Y1, Y1                    \
	VPSRLQ  $4, Y1, Y2                    \
	VPAND   Y11, Y1, Y1                   \
	VPAND   Y11, Y2, Y2                   \
	VPSHUFB Y1, Y10, Y1                   \
	VPSHUFB Y2, Y10, Y2                   \
	VPADDB  Y2, Y1, Y1                    \
	VPSADBW Y15, Y1, Y1                   \
	VPXOR   Y7, Y1, Y1                    \
	VPSUBQ  Y1, Y7, Y1                    \
	VPSLLQ  $4, complement, Y2            \
	VPSLLVQ Y2, Y3, Y3                    \
	VPSRLQ  $48, Y3, Y3                   \
	VPADDQ  Y3, Y1, Y1                    \
	VMOVDQU Y1, lanes+rowLanes_rows(SI)   \
	VPSRLQ  $(const_superShift-2), Y0, Y0 \
	VPOR    Y12, Y0, Y0                   \
	VPXOR   complement, Y0, Y0            \
	VMOVDQU Y0, lanes+rowLanes_words(SI)

// COMPLETE adds the superblocks to what RANK left, and leaves the new rows in rows too. It clobbers Y1 to Y3.
#define COMPLETE(lanes, rows) \
	FOUR(lanes+rowLanes_words)                       \
	VPBROADCASTQ (R9)(AX*8), rows                    \
	VPBROADCASTQ (R9)(BX*8), Y1                      \
	VPBROADCASTQ (R9)(CX*8), Y2                      \
	VPBROADCASTQ (R9)(DX*8), Y3                      \
	VPBLENDD     $0x0c, Y1, rows, rows               \
	VPBLENDD     $0xc0, Y3, Y2, Y2                   \
	VPBLENDD     $0xf0, Y2, rows, rows               \
	VPADDQ       lanes+rowLanes_rows(SI), rows, rows \
	VMOVDQU      rows, lanes+rowLanes_rows(SI)       \
	VPSRLQ       $6, rows, Y1                        \
	VPSLLQ       $2, Y1, Y2                          \
	VPADDQ       Y2, Y1, Y1                          \
	VPSRLQ       $1, Y1, Y1                          \
	VMOVDQU      Y1, lanes+rowLanes_words(SI)

// MARK writes the signs of a vector to the laneMarks at DI.
#define MARK(y) \
	VMOVMSKPD y, AX    \
	MOVB      AX, (DI) \
	INCQ      DI

#define PREFETCH(word) \
	PREFETCHT1 (R8)(word*8) \
	PREFETCHT1 16(R8)(word*8)

#define PREFETCH_BLOCKS(words) \
	FOUR(words)  \
	PREFETCH(AX) \
	PREFETCH(BX) \
	PREFETCH(CX) \
	PREFETCH(DX)

#define PREFETCH_SUPER(row) \
	SHRQ       $const_superShift, row \
	SHLQ       $5, row                \
	PREFETCHT1 (R9)(row*1)

#define PREFETCH_SUPERS(lanes) \
	FOUR(lanes+rowLanes_rows) \
	PREFETCH_SUPER(AX)        \
	PREFETCH_SUPER(BX)        \
	PREFETCH_SUPER(CX)        \
	PREFETCH_SUPER(DX)

// func stepLanesAVX2(blocks, supers *uint64, l *lanes, count, sampleShift int, keepCodes, farSupers bool)
TEXT ·stepLanesAVX2(SB), NOSPLIT, $0-42
	MOVQ blocks+0(FP), R8
	MOVQ supers+8(FP), R9
	MOVQ l+16(FP), R10
	MOVQ count+24(FP), R12
	LEAQ (R10)(R12*8), R12
	LEAQ lanes_sampled(R10), DI
	CONSTANTS
	BROADCAST(sampleShift+32(FP), X9, Y9)

turn:
	TURN

rank:
	BLOCKS(lanes_rowLanes)
	VPAND    Y6, Y1, Y4
	VPAND    Y6, Y2, Y5
	VPCMPEQQ Y15, Y4, Y4
	VPCMPEQQ Y15, Y5, Y5
	VPSUBQ   Y4, Y15, Y8
	VPSUBQ   Y5, Y8, Y8
	VPSUBQ   Y5, Y8, Y8
	RANK(lanes_rowLanes, Y8)

	CMPB    keepCodes+40(FP), $0
	JEQ     ranked
	VMOVDQU lanes_low(SI), Y1
	VMOVDQU lanes_high(SI), Y2
	VPADDQ  Y1, Y1, Y1
	VPADDQ  Y2, Y2, Y2
	VPANDN  Y14, Y4, Y4
	VPANDN  Y14, Y5, Y5
	VPOR    Y4, Y1, Y1
	VPOR    Y5, Y2, Y2
	VMOVDQU Y1, lanes_low(SI)
	VMOVDQU Y2, lanes_high(SI)

ranked:
	EACH(rank)
	MOVQ   R10, SI
	VPADDQ Y14, Y13, Y8
	VPSUBQ Y9, Y8, Y8

complete:
	COMPLETE(lanes_rowLanes, Y0)

	// The upper half of the group's 64-bit hash is put together from three products of halves.
	VPSRLVQ  Y9, Y0, Y1
	VPMULUDQ hash<>(SB), Y1, Y2
	VPMULLD  hashSwapped<>(SB), Y1, Y1
	VPSLLQ   $32, Y1, Y3
	VPADDD   Y2, Y1, Y1
	VPADDD   Y3, Y1, Y1
	VPSRLQ   $(64-const_MaxSampleShift), Y1, Y1
	VPXOR    Y0, Y1, Y1
	VPSLLVQ  Y8, Y1, Y1
	VPCMPEQQ Y15, Y1, Y1
	MARK(Y1)
	EACH(complete)
	MOVQ     R10, SI

prefetch:
	PREFETCH_BLOCKS(lanes_rowLanes+rowLanes_words)
	CMPB farSupers+41(FP), $0
	JEQ  prefetched
	PREFETCH_SUPERS(lanes_rowLanes)

prefetched:
	EACH(prefetch)
	NEXT_TURN(turn)
	VZEROUPPER
	RET

// func stepSearchesAVX2(blocks, supers *uint64, l *searchLanes, count int, codes *byte, farSupers bool)
TEXT ·stepSearchesAVX2(SB), NOSPLIT, $0-41
	MOVQ blocks+0(FP), R8
	MOVQ supers+8(FP), R9
	MOVQ l+16(FP), R10
	MOVQ count+24(FP), R12
	MOVQ codes+32(FP), R13
	LEAQ (R10)(R12*8), R12
	LEAQ searchLanes_ended(R10), DI
	CONSTANTS

turn:
	TURN

advance: // a lane that is not in use stays at its stop
	VMOVDQU  searchLanes_at(SI), Y0
	VPCMPGTQ searchLanes_stop(SI), Y0, Y1
	VPADDQ   Y1, Y0, Y0
	VMOVDQU  Y0, searchLanes_at(SI)
	EACH(advance)
	MOVQ     R10, SI

rank:
	FOUR(searchLanes_at)
	VPBROADCASTB (R13)(AX*1), X0
	VPBROADCASTB (R13)(BX*1), X1
	VPBROADCASTB (R13)(CX*1), Y2
	VPBROADCASTB (R13)(DX*1), Y3
	VPBLENDD     $0x0c, Y1, Y0, Y0
	VPBLENDD     $0xc0, Y3, Y2, Y2
	VPBLENDD     $0xf0, Y2, Y0, Y0
	VPANDN       Y12, Y0, Y8
	VPANDN       Y14, Y0, Y4
	VPSUBQ       Y4, Y15, Y4
	VPCMPGTQ     Y14, Y8, Y5
	BLOCKS(searchLanes_first)
	RANK(searchLanes_first, Y8)
	BLOCKS(searchLanes_end)
	RANK(searchLanes_end, Y8)
	EACH(rank)
	MOVQ         R10, SI

complete:
	COMPLETE(searchLanes_first, Y4)
	COMPLETE(searchLanes_end, Y5)

	// A search goes on while it has more rows than the limit in Y1, and is above its stop.
	VMOVDQU  searchLanes_at(SI), Y0
	VPCMPGTQ searchLanes_enough(SI), Y0, Y1
	VPANDN   searchLanes_few(SI), Y1, Y1
	VPSUBQ   Y4, Y5, Y5
	VPCMPGTQ Y1, Y5, Y5
	VPCMPGTQ searchLanes_stop(SI), Y0, Y0
	VPAND    Y5, Y0, Y0
	VPCMPEQQ Y15, Y0, Y1
	MARK(Y1)

	// One that has ended asks for the first block, which costs no cache miss.
	VPAND   searchLanes_first+rowLanes_words(SI), Y0, Y1
	VPAND   searchLanes_end+rowLanes_words(SI), Y0, Y2
	VMOVDQU Y1, searchLanes_firstWanted(SI)
	VMOVDQU Y2, searchLanes_endWanted(SI)
	EACH(complete)
	MOVQ    R10, SI

prefetch:
	PREFETCH_BLOCKS(searchLanes_firstWanted)
	PREFETCH_BLOCKS(searchLanes_endWanted)
	CMPB farSupers+40(FP), $0
	JEQ  prefetched
	PREFETCH_SUPERS(searchLanes_first)

prefetched:
	EACH(prefetch)
	NEXT_TURN(turn)
	VZEROUPPER
	RET

// WORDS turns a row into its wordsAt.
#define WORDS(row) \
	SHRQ $6, row           \
	LEAQ (row)(row*4), row \
	SHRQ $1, row

// func wantRanksAMD64(blocks, supers *uint64, searches *Search, count int)
TEXT ·wantRanksAMD64(SB), NOSPLIT, $0-32
	MOVQ blocks+0(FP), R8
	MOVQ supers+8(FP), R9
	MOVQ searches+16(FP), SI
	MOVQ count+24(FP), DI

next:
	MOVQ Interval_First(SI), AX
	MOVQ Interval_End(SI), BX
	MOVQ AX, CX
	WORDS(AX)
	WORDS(BX)
	PREFETCH(AX)
	PREFETCH(BX)
	PREFETCH_SUPER(CX)
	ADDQ $Search__size, SI
	DECQ DI
	JNZ  next
	RET

// func wantKmersAVX2(table *uint64, width, mask int, codes *byte, searches *Search, count int)
TEXT ·wantKmersAVX2(SB), NOSPLIT, $0-48
	MOVQ table+0(FP), R8
	MOVQ width+8(FP), R9
	MOVQ mask+16(FP), R10
	MOVQ codes+24(FP), R11
	MOVQ searches+32(FP), SI
	MOVQ count+40(FP), DI
	BROADCAST($0x0303030303030303, X1, X1)
	BROADCAST($0x0104010401040104, X2, X2) // joins two codes
	BROADCAST($0x0001001000010010, X3, X3) // joins two of those
	BROADCAST($0x0004080c, X4, X4)         // puts the four bytes in order

next:
	MOVL       Search_At(SI), AX
	VPAND      -const_kmerWindow(R11)(AX*1), X1, X0
	VPMADDUBSW X2, X0, X0
	VPMADDWD   X3, X0, X0
	VPSHUFB    X4, X0, X0
	VMOVD      X0, AX
	ANDQ       R10, AX
	MOVQ       AX, Interval_First(SI)
	IMULQ      R9, AX
	SHRQ       $3, AX
	PREFETCHT1 (R8)(AX*1)
	PREFETCHT1 const_pairReach(R8)(AX*1)
	ADDQ       $Search__size, SI
	DECQ       DI
	JNZ        next
	RET
