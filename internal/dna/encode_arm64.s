//go:build !purego

#include "textflag.h"

// By a letter's place in the alphabet: its code XOR Other, since a lookup past the table gives 0.
DATA tables<>+0(SB)/8, $0x0600000005000400
DATA tables<>+16(SB)/8, $0x0000000700000000

// By a code: its complement.
DATA tables<>+32(SB)/8, $0x0000000400010203

// The places of a register's bytes, backwards.
DATA tables<>+48(SB)/8, $0x08090a0b0c0d0e0f
DATA tables<>+56(SB)/8, $0x0001020304050607
GLOBL tables<>(SB), RODATA|NOPTR, $64

// CODE turns letters of either case into codes.
#define CODE(v) \
	VAND V25.B16, v.B16, v.B16            \
	VEOR V26.B16, v.B16, v.B16            \
	VTBL v.B16, [V16.B16, V17.B16], v.B16 \
	VEOR V24.B16, v.B16, v.B16

#define REVERSE_COMPLEMENT(from, to) \
	VTBL V19.B16, [from.B16], to.B16 \
	VTBL to.B16, [V18.B16], to.B16

// FLAG gives each byte that equals code its own bit among eight.
#define FLAG(code, from, to) \
	VCMEQ code.B16, from.B16, to.B16 \
	VAND  V27.B16, to.B16, to.B16

// PLANE marks which of the 64 codes in V0 to V3 equal code, four to a byte.
#define PLANE(code, to) \
	FLAG(code, V0, V4)           \
	FLAG(code, V1, V5)           \
	FLAG(code, V2, V6)           \
	FLAG(code, V3, V7)           \
	VADDP V5.B16, V4.B16, V4.B16 \
	VADDP V7.B16, V6.B16, V6.B16 \
	VADDP V6.B16, V4.B16, to.B16

// PLANES stores the next Accepts.
#define PLANES(to) \
	PLANE(V20, V8)                  \
	PLANE(V21, V9)                  \
	PLANE(V22, V10)                 \
	PLANE(V23, V11)                 \
	VADDP  V9.B16, V8.B16, V8.B16   \
	VADDP  V11.B16, V10.B16, V9.B16 \
	VST1.P [V8.B16, V9.B16], 32(to)

// func encodeNEON(forward, reverse *byte, forwardAccepts, reverseAccepts *Accepts, length int)
TEXT ·encodeNEON(SB), NOSPLIT, $0-40
	MOVD forward+0(FP), R0
	MOVD reverse+8(FP), R1
	MOVD forwardAccepts+16(FP), R2
	MOVD reverseAccepts+24(FP), R3
	MOVD length+32(FP), R4
	ADD  R4, R0, R5

	MOVD  $tables<>(SB), R6
	VLD1  (R6), [V16.B16, V17.B16, V18.B16, V19.B16]
	VMOVI $0, V20.B16
	VMOVI $1, V21.B16
	VMOVI $2, V22.B16
	VMOVI $3, V23.B16
	VMOVI $4, V24.B16
	VMOVI $0xdf, V25.B16
	VMOVI $0x40, V26.B16
	MOVD  $0x8040201008040201, R6
	VDUP  R6, V27.D2

forward:
	VLD1   (R0), [V0.B16, V1.B16, V2.B16, V3.B16]
	CODE(V0)
	CODE(V1)
	CODE(V2)
	CODE(V3)
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	PLANES(R2)
	CMP    R5, R0
	BLO    forward

reverse:
	SUB    $64, R5
	VLD1   (R5), [V4.B16, V5.B16, V6.B16, V7.B16]
	REVERSE_COMPLEMENT(V7, V0)
	REVERSE_COMPLEMENT(V6, V1)
	REVERSE_COMPLEMENT(V5, V2)
	REVERSE_COMPLEMENT(V4, V3)
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R1)
	PLANES(R3)
	SUBS   $64, R4
	BGT    reverse
	RET
