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

#define PREFETCH(word) \
	PREFETCHT1 (R8)(word*8) \
	PREFETCHT1 16(R8)(word*8)

#define PREFETCH_SUPER(row) \
	SHRQ       $const_superShift, row \
	SHLQ       $5, row                \
	PREFETCHT1 (R9)(row*1)

// func stepLanesAVX2(blocks, supers *uint64, l *lanes, count, sampleShift int, keepCodes, farSupers bool)
//
// It works in turns of a few vectors, from R10 up to R11, with a loop for each part of a step. One
// long chain of work would fill the processor's window, and keep it from overlapping the vectors.
TEXT ·stepLanesAVX2(SB), NOSPLIT, $0-42
	MOVQ blocks+0(FP), R8
	MOVQ supers+8(FP), R9
	MOVQ l+16(FP), R10
	MOVQ count+24(FP), R12
	LEAQ (R10)(R12*8), R12
	LEAQ lanes_sampled(R10), DI

	VPXOR Y15, Y15, Y15
	BROADCAST($1, X14, Y14)
	BROADCAST($63, X13, Y13)
	BROADCAST($3, X12, Y12)
	BROADCAST($0x0f0f0f0f0f0f0f0f, X11, Y11)
	VBROADCASTI128 nibbleCounts<>(SB), Y10
	BROADCAST(sampleShift+32(FP), X9, Y9)
	VPADDQ Y14, Y13, Y8
	VPSUBQ Y9, Y8, Y8

turn:
	LEAQ    (8*const_turnItems)(R10), R11
	CMPQ    R11, R12
	CMOVQHI R12, R11
	MOVQ    R10, SI

rank: // leaves the rank within its superblock in each lane's row, and the superblock's word in its word
	FOUR(lanes_words)
	PAIRS(0, AX, CX, X1, Y1)
	PAIRS(0, BX, DX, X2, Y2)
	PAIRS(8, AX, CX, X3, Y3)
	PAIRS(8, BX, DX, X4, Y4)
	VMOVDQU     lanes_rows(SI), Y0
	VPUNPCKLQDQ Y2, Y1, Y5
	VPUNPCKHQDQ Y2, Y1, Y2
	VPUNPCKHQDQ Y4, Y3, Y3
	VPSLLQ      $57, Y0, Y7
	VPCMPGTQ    Y7, Y15, Y7    // all ones in a block's second half
	VBLENDVPD   Y7, Y2, Y5, Y1 // the low bits
	VBLENDVPD   Y7, Y3, Y2, Y2 // the high bits
	VBLENDVPD   Y7, Y5, Y3, Y3 // the counts

	VPAND    Y13, Y0, Y6
	VPSLLVQ  Y6, Y14, Y6       // the row's bit
	VPAND    Y6, Y1, Y4
	VPAND    Y6, Y2, Y5
	VPCMPEQQ Y15, Y4, Y4       // all ones where the code's low bit is clear
	VPCMPEQQ Y15, Y5, Y5       // and its high bit
	VPXOR    Y4, Y1, Y1
	VPXOR    Y5, Y2, Y2
	VPSUBQ   Y6, Y15, Y6
	VPXOR    Y7, Y6, Y6        // the rows between this one and the block's middle
	VPAND    Y2, Y1, Y1
	VPAND    Y6, Y1, Y1

	VPSRLQ  $4, Y1, Y2
	VPAND   Y11, Y1, Y1
	VPAND   Y11, Y2, Y2
	VPSHUFB Y1, Y10, Y1
	VPSHUFB Y2, Y10, Y2
	VPADDB  Y2, Y1, Y1
	VPSADBW Y15, Y1, Y1
	VPXOR   Y7, Y1, Y1
	VPSUBQ  Y1, Y7, Y1         // counted forwards or backwards

	VPADDQ  Y5, Y5, Y6
	VPADDQ  Y4, Y6, Y6
	VPSUBQ  Y6, Y15, Y6        // 3 less the code
	VPSLLQ  $4, Y6, Y2
	VPSLLVQ Y2, Y3, Y3
	VPSRLQ  $48, Y3, Y3
	VPADDQ  Y3, Y1, Y1
	VMOVDQU Y1, lanes_rows(SI)
	VPSRLQ  $(const_superShift-2), Y0, Y0
	VPOR    Y12, Y0, Y0
	VPXOR   Y6, Y0, Y0
	VMOVDQU Y0, lanes_words(SI)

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
	ADDQ $32, SI
	CMPQ SI, R11
	JB   rank
	MOVQ R10, SI

complete:
	FOUR(lanes_words)
	VMOVQ        (R9)(AX*8), X0
	VPBROADCASTQ (R9)(BX*8), Y1
	VPBROADCASTQ (R9)(CX*8), Y2
	VPBROADCASTQ (R9)(DX*8), Y3
	VPBLENDD     $0x0c, Y1, Y0, Y0
	VPBLENDD     $0xc0, Y3, Y2, Y2
	VPBLENDD     $0xf0, Y2, Y0, Y0
	VPADDQ       lanes_rows(SI), Y0, Y0
	VMOVDQU      Y0, lanes_rows(SI)
	VPSRLQ       $6, Y0, Y1
	VPSLLQ       $2, Y1, Y2
	VPADDQ       Y2, Y1, Y1
	VPSRLQ       $1, Y1, Y1
	VMOVDQU      Y1, lanes_words(SI)

	// The upper half of the group's 64-bit hash is put together from three products of halves.
	VPSRLVQ   Y9, Y0, Y1
	VPMULUDQ  hash<>(SB), Y1, Y2
	VPMULLD   hashSwapped<>(SB), Y1, Y1
	VPSLLQ    $32, Y1, Y3
	VPADDD    Y2, Y1, Y1
	VPADDD    Y3, Y1, Y1
	VPSRLQ    $(64-const_MaxSampleShift), Y1, Y1
	VPXOR     Y0, Y1, Y1
	VPSLLVQ   Y8, Y1, Y1
	VPCMPEQQ  Y15, Y1, Y1
	VMOVMSKPD Y1, AX
	MOVB      AX, (DI)
	INCQ      DI

	ADDQ $32, SI
	CMPQ SI, R11
	JB   complete
	MOVQ R10, SI

prefetch:
	FOUR(lanes_words)
	PREFETCH(AX)
	PREFETCH(BX)
	PREFETCH(CX)
	PREFETCH(DX)
	CMPB farSupers+41(FP), $0
	JEQ  prefetched
	FOUR(lanes_rows)
	PREFETCH_SUPER(AX)
	PREFETCH_SUPER(BX)
	PREFETCH_SUPER(CX)
	PREFETCH_SUPER(DX)

prefetched:
	ADDQ $32, SI
	CMPQ SI, R11
	JB   prefetch

	MOVQ SI, R10
	CMPQ R10, R12
	JB   turn
	VZEROUPPER
	RET
