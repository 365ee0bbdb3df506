#include "textflag.h"

// AVX2 cannot convert 64-bit integers. But 32 bits put under the exponent of
// 2⁵² are the float 2⁵² + n, and under that of 2⁸⁴ they are 2⁸⁴ + 2³²n.
#define TWO52 $0x4330000000000000
#define TWO84 $0x4530000000000000

#define SPREAD(bits, x, y) \
	MOVQ         bits, AX \
	VMOVQ        AX, x    \
	VPBROADCASTQ x, y

// How far ahead, in bytes, packed columns are fetched from memory.
#define AHEAD 2048

// func gapsAVX2(gaps []float64, times []int64, previous int64, scale float64)
TEXT ·gapsAVX2(SB), NOSPLIT, $0-64
	MOVQ         gaps_base+0(FP), DI
	MOVQ         times_base+24(FP), SI
	MOVQ         times_len+32(FP), CX
	VPBROADCASTQ previous+48(FP), Y0
	VBROADCASTSD scale+56(FP), Y5
	SPREAD(TWO52, X6, Y6)
	SPREAD(TWO84, X7, Y7)
	VPERMQ       $0x90, (SI), Y1
	VPBLENDD     $0x03, Y0, Y1, Y0 // the four times before
	XORQ         BX, BX
	JMP          convert

four:
	VMOVDQU -8(SI)(BX*8), Y0

convert:
	VMOVDQU  (SI)(BX*8), Y1
	VPSUBQ   Y0, Y1, Y1
	VPSRLQ   $32, Y1, Y2
	VPBLENDD $0xaa, Y6, Y1, Y1
	VPOR     Y7, Y2, Y2
	VSUBPD   Y6, Y1, Y1
	VSUBPD   Y7, Y2, Y2
	VADDPD   Y2, Y1, Y1
	VMULPD   Y5, Y1, Y1
	VMOVUPD  Y1, (DI)(BX*8)
	ADDQ     $4, BX
	CMPQ     BX, CX
	JLT      four
	VZEROUPPER
	RET

// func scaleAVX2(scaled []float64, values []uint32, scale float64)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-56
	MOVQ         scaled_base+0(FP), DI
	MOVQ         values_base+24(FP), SI
	MOVQ         values_len+32(FP), CX
	VBROADCASTSD scale+48(FP), Y5
	SPREAD(TWO52, X6, Y6)
	XORQ         BX, BX

four:
	VPMOVZXDQ (SI)(BX*4), Y1
	VPOR      Y6, Y1, Y1
	VSUBPD    Y6, Y1, Y1
	VMULPD    Y5, Y1, Y1
	VMOVUPD   Y1, (DI)(BX*8)
	ADDQ      $4, BX
	CMPQ      BX, CX
	JLT       four
	VZEROUPPER
	RET

// func sumAndMaxAVX2(values []uint32) (sum uint64, largest uint32)
TEXT ·sumAndMaxAVX2(SB), NOSPLIT, $0-36
	MOVQ  values_base+0(FP), SI
	MOVQ  values_len+8(FP), CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	XORQ  BX, BX

eight:
	VPMAXUD      (SI)(BX*4), Y1, Y1
	VPMOVZXDQ    (SI)(BX*4), Y2
	VPMOVZXDQ    16(SI)(BX*4), Y3
	VPADDQ       Y2, Y3, Y3
	VPADDQ       Y3, Y0, Y0
	ADDQ         $8, BX
	CMPQ         BX, CX
	JLT          eight
	VPSRLQ       $32, Y1, Y2
	VPMAXUD      Y2, Y1, Y1
	VEXTRACTI128 $1, Y0, X2
	VEXTRACTI128 $1, Y1, X3
	VPADDQ       X2, X0, X0
	VPMAXUD      X3, X1, X1
	VPSRLDQ      $8, X0, X2
	VPSRLDQ      $8, X1, X3
	VPADDQ       X2, X0, X0
	VPMAXUD      X3, X1, X1
	VMOVQ        X0, sum+24(FP)
	VMOVD        X1, AX
	MOVL         AX, largest+32(FP)
	VZEROUPPER
	RET

// func accumulateAVX2(times []int64, gaps []uint32, start int64)
TEXT ·accumulateAVX2(SB), NOSPLIT, $0-56
	MOVQ         times_base+0(FP), DI
	MOVQ         gaps_base+24(FP), SI
	MOVQ         gaps_len+32(FP), CX
	VPBROADCASTQ start+48(FP), Y0
	VPXOR        Y6, Y6, Y6
	XORQ         BX, BX

four:
	PREFETCHT0 AHEAD(SI)(BX*4)
	VPMOVZXDQ  (SI)(BX*4), Y1    // a, b, c, d
	VPSLLDQ    $8, Y1, Y2
	VPADDQ     Y2, Y1, Y1        // a, a+b, c, c+d
	VPERMQ     $0x55, Y1, Y2
	VPBLENDD   $0x0f, Y6, Y2, Y2
	VPADDQ     Y2, Y1, Y1        // a, a+b, a+b+c, a+b+c+d
	VPADDQ     Y0, Y1, Y2
	VMOVDQU    Y2, (DI)(BX*8)
	VPERMQ     $0xff, Y1, Y1
	VPADDQ     Y1, Y0, Y0
	ADDQ       $4, BX
	CMPQ       BX, CX
	JLT        four
	VZEROUPPER
	RET

// func accumulateTicksAVX2(times []int64, gaps []uint16, tick uint64, start int64)
TEXT ·accumulateTicksAVX2(SB), NOSPLIT, $0-64
	MOVQ         times_base+0(FP), DI
	MOVQ         gaps_base+24(FP), SI
	MOVQ         gaps_len+32(FP), CX
	VPBROADCASTQ tick+48(FP), Y5
	VPBROADCASTQ start+56(FP), Y0
	XORQ         BX, BX

eight:
	PREFETCHT0   AHEAD(SI)(BX*2)
	VPMOVZXWD    (SI)(BX*2), Y1
	VPSLLQ       $32, Y1, Y2
	VPADDD       Y2, Y1, Y1
	VPSHUFD      $0x55, Y1, Y2
	VPSLLDQ      $8, Y2, Y2
	VPADDD       Y2, Y1, Y1        // each half has its own sums
	VEXTRACTI128 $1, Y1, X2
	VPSHUFD      $0xff, X1, X3
	VPADDD       X3, X2, X2
	VPMOVZXDQ    X1, Y1
	VPMOVZXDQ    X2, Y2
	VPMULUDQ     Y5, Y1, Y1
	VPMULUDQ     Y5, Y2, Y2
	VPERMQ       $0xff, Y2, Y3
	VPADDQ       Y0, Y1, Y1
	VPADDQ       Y0, Y2, Y2
	VPADDQ       Y3, Y0, Y0
	VMOVDQU      Y1, (DI)(BX*8)
	VMOVDQU      Y2, 32(DI)(BX*8)
	ADDQ         $8, BX
	CMPQ         BX, CX
	JLT          eight
	VZEROUPPER
	RET

// func widenAVX2(wide []uint32, narrow []uint16)
TEXT ·widenAVX2(SB), NOSPLIT, $0-48
	MOVQ wide_base+0(FP), DI
	MOVQ narrow_base+24(FP), SI
	MOVQ narrow_len+32(FP), CX
	XORQ BX, BX

sixteen:
	PREFETCHT0 AHEAD(SI)(BX*2)
	VPMOVZXWD  (SI)(BX*2), Y0
	VPMOVZXWD  16(SI)(BX*2), Y1
	VMOVDQU    Y0, (DI)(BX*4)
	VMOVDQU    Y1, 32(DI)(BX*4)
	ADDQ       $16, BX
	CMPQ       BX, CX
	JLT        sixteen
	VZEROUPPER
	RET

// RAISE sets each lane of to to that of from, if that is larger.
#define RAISE(from, to, spare) \
	VPCMPGTQ  to, from, spare \
	VBLENDVPD spare, from, to, to

// func maxAVX2(values []int64) int64
TEXT ·maxAVX2(SB), NOSPLIT, $0-32
	MOVQ  values_base+0(FP), SI
	MOVQ  values_len+8(FP), CX
	VPXOR Y0, Y0, Y0
	XORQ  BX, BX

eight:
	VMOVDQU      (SI)(BX*8), Y1
	VMOVDQU      32(SI)(BX*8), Y2
	RAISE(Y2, Y1, Y3)
	RAISE(Y1, Y0, Y3)
	ADDQ         $8, BX
	CMPQ         BX, CX
	JLT          eight
	VEXTRACTI128 $1, Y0, X1
	RAISE(X1, X0, X3)
	VPSRLDQ      $8, X0, X1
	RAISE(X1, X0, X3)
	VMOVQ        X0, ret+24(FP)
	VZEROUPPER
	RET

// func narrowAVX2(narrow []uint16, wide []uint32)
TEXT ·narrowAVX2(SB), NOSPLIT, $0-48
	MOVQ narrow_base+0(FP), DI
	MOVQ wide_base+24(FP), SI
	MOVQ wide_len+32(FP), CX
	XORQ BX, BX

sixteen:
	VMOVDQU   (SI)(BX*4), Y0
	VPACKUSDW 32(SI)(BX*4), Y0, Y0
	VPERMQ    $0xd8, Y0, Y0        // each half was packed apart
	VMOVDQU   Y0, (DI)(BX*2)
	ADDQ      $16, BX
	CMPQ      BX, CX
	JLT       sixteen
	VZEROUPPER
	RET

// func gapBitsAVX2(times []int64) uint64
TEXT ·gapBitsAVX2(SB), NOSPLIT, $0-32
	MOVQ  times_base+0(FP), SI
	MOVQ  times_len+8(FP), CX
	VPXOR Y0, Y0, Y0
	MOVQ  $1, BX

four:
	VMOVDQU      (SI)(BX*8), Y1
	VPSUBQ       -8(SI)(BX*8), Y1, Y1
	VPOR         Y1, Y0, Y0
	ADDQ         $4, BX
	CMPQ         BX, CX
	JLT          four
	VEXTRACTI128 $1, Y0, X1
	VPOR         X1, X0, X0
	VPSRLDQ      $8, X0, X1
	VPOR         X1, X0, X0
	VMOVQ        X0, ret+24(FP)
	VZEROUPPER
	RET

// func differencesAVX2(gaps []uint32, times []int64)
TEXT ·differencesAVX2(SB), NOSPLIT, $0-48
	MOVQ gaps_base+0(FP), DI
	MOVQ gaps_len+8(FP), CX
	MOVQ times_base+24(FP), SI
	XORQ BX, BX

eight:
	VMOVDQU 8(SI)(BX*8), Y0
	VMOVDQU 40(SI)(BX*8), Y1
	VPSUBQ  (SI)(BX*8), Y0, Y0
	VPSUBQ  32(SI)(BX*8), Y1, Y1
	VSHUFPS $0x88, Y1, Y0, Y0    // the low words of gaps 0, 1, 4, 5, 2, 3, 6, 7
	VPERMQ  $0xd8, Y0, Y0
	VMOVDQU Y0, (DI)(BX*4)
	ADDQ    $8, BX
	CMPQ    BX, CX
	JLT     eight
	VZEROUPPER
	RET
