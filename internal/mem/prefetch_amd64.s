//go:build !purego

#include "textflag.h"

// func prefetch(addresses *uintptr, count int)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ addresses+0(FP), SI
	MOVQ count+8(FP), CX

next:
	MOVQ       (SI), AX
	PREFETCHT1 (AX)
	ADDQ       $8, SI
	DECQ       CX
	JNZ        next
	RET
