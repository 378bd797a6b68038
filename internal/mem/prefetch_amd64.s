//go:build !purego

#include "textflag.h"

// func Prefetch(p unsafe.Pointer, span uintptr)
TEXT ·Prefetch(SB), NOSPLIT, $0-16
	MOVQ       p+0(FP), AX
	MOVQ       span+8(FP), BX
	PREFETCHT0 (AX)
	PREFETCHT0 (AX)(BX*1)
	RET
