//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// R14 is the antidiagonal, and DI points at its cells. BX has the first row of the one before, and DX that of the one before that.
// Along it, SI points at the cells two antidiagonals back, R8 at the query, R9 at the text, R10 at the deletions and R11 at the insertions.
// R12 is their pitch in bytes. Y8 to Y11 hold the costs of gaps, Y12 the scores of pairs, and Y13 the XOR that stands for an N.

// func sweepAVX2(t *task)
TEXT ·sweepAVX2(SB), NOSPLIT, $0-8
	MOVQ         t+0(FP), R15
	VPBROADCASTD (task_Scoring+Scoring_Open)(R15), Y8
	VPBROADCASTD (task_Scoring+Scoring_Extend)(R15), Y9
	VPBROADCASTD (task_Scoring+Scoring_LongOpen)(R15), Y10
	VPBROADCASTD (task_Scoring+Scoring_LongExtend)(R15), Y11
	VMOVDQU      task_pairs(R15), Y12
	VPCMPEQD     Y13, Y13, Y13
	VPSRLD       $31, Y13, Y13
	VPSLLD       $2, Y13, Y13
	MOVQ         task_pitch(R15), R12
	SHLQ         $2, R12
	MOVQ         task_lanes(R15), AX
	LEAQ         3(AX)(AX*2), AX
	MOVQ         task_cells(R15), DI
	LEAQ         (DI)(AX*4), DI
	XORL         BX, BX
	XORL         DX, DX
	MOVL         $1, R14

antidiagonal:
	// AX becomes the first row, and R13 how far its column is from the last.
	LEAQ    1(R14), AX
	SUBQ    task_highest(R15), AX
	SARQ    $1, AX
	MOVQ    R14, R13
	SUBQ    task_columns(R15), R13
	CMPQ    AX, R13
	CMOVQLT R13, AX
	CMPQ    AX, BX
	CMOVQLT BX, AX
	NEGQ    R13
	ADDQ    AX, R13
	MOVQ    task_query(R15), R8
	ADDQ    AX, R8
	MOVQ    task_text(R15), R9
	ADDQ    R13, R9
	MOVQ    task_deleted(R15), R10
	LEAQ    (R10)(AX*4), R10
	MOVQ    task_inserted(R15), R11
	LEAQ    (R11)(R13*4), R11
	MOVQ    task_lanes(R15), CX
	LEAQ    2(DX)(CX*2), SI
	NEGQ    SI
	ADDQ    AX, SI
	LEAQ    (DI)(SI*4), SI
	MOVQ    BX, DX
	MOVQ    AX, BX
	MOVL    $const_none, (DI)
	ADDQ    $4, DI

cells:
	VPMOVZXBD (R8), Y0
	VPMOVZXBD (R9), Y1
	VPXOR     Y1, Y0, Y0
	VPMINUD   Y13, Y0, Y0
	VPERMD    Y12, Y0, Y0
	VPADDD    (SI), Y0, Y0
	VMOVDQU   (R10), Y1
	VMOVDQU   (R11), Y2
	VMOVDQU   (R10)(R12*1), Y3
	VMOVDQU   (R11)(R12*1), Y4
	VPMAXSD   Y1, Y2, Y5
	VPMAXSD   Y3, Y4, Y6
	VPMAXSD   Y5, Y0, Y0
	VPMAXSD   Y6, Y0, Y0
	VMOVDQU   Y0, (DI)
	VPSUBD    Y8, Y0, Y5
	VPSUBD    Y10, Y0, Y6
	VPMAXSD   Y5, Y1, Y1
	VPMAXSD   Y5, Y2, Y2
	VPMAXSD   Y6, Y3, Y3
	VPMAXSD   Y6, Y4, Y4
	VPSUBD    Y9, Y1, Y1
	VPSUBD    Y9, Y2, Y2
	VPSUBD    Y11, Y3, Y3
	VPSUBD    Y11, Y4, Y4
	VMOVDQU   Y1, (R10)
	VMOVDQU   Y2, (R11)
	VMOVDQU   Y3, (R10)(R12*1)
	VMOVDQU   Y4, (R11)(R12*1)
	ADDQ      $8, R8
	ADDQ      $8, R9
	ADDQ      $32, R10
	ADDQ      $32, R11
	ADDQ      $32, SI
	ADDQ      $32, DI
	SUBQ      $8, CX
	JNZ       cells

	MOVQ task_rows(R15), AX
	ADDQ task_columns(R15), AX
	INCQ R14
	CMPQ R14, AX
	JLE  antidiagonal
	VZEROUPPER
	RET
