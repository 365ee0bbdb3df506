#include "go_asm.h"
#include "textflag.h"

// Rows are counted this many behind. Counting each at once takes twice as long,
// since its addresses must wait for the recursion.
#define LAG 16

// COUNT counts the row that lags the one at DI.
#define COUNT \
	BEXTRL R15, (4-32*LAG)(DI), AX  \
	INCQ   (R8)(AX*8)               \
	BEXTRL R15, (12-32*LAG)(DI), AX \
	INCQ   (R9)(AX*8)               \
	BEXTRL R15, (20-32*LAG)(DI), AX \
	INCQ   (R10)(AX*8)              \
	BEXTRL R15, (28-32*LAG)(DI), AX \
	INCQ   (R11)(AX*8)

// SERVE takes packet BX. Y0 becomes its wait, and then its delay.
#define SERVE \
	VBROADCASTSD (SI)(BX*8), Y7 \
	VBROADCASTSD (DX)(BX*8), Y8 \
	VMULPD       Y1, Y7, Y7     \
	VSUBPD       Y7, Y0, Y0     \
	VMAXPD       Y6, Y0, Y0     \
	VADDPD       Y0, Y2, Y2     \
	VADDPD       Y8, Y0, Y0     \
	VMOVUPD      Y0, (DI)       \
	VMINPD       Y0, Y3, Y3     \
	VMAXPD       Y0, Y4, Y4     \
	VMULPD       Y0, Y0, Y7     \
	VADDPD       Y7, Y5, Y5

// func serveAVX2(l *Links, s *Served, delays [][Lanes]float64, gaps, sizes []float64)
TEXT ·serveAVX2(SB), NOSPLIT, $0-88
	MOVQ    l+0(FP), R12
	MOVQ    s+8(FP), R13
	MOVQ    delays_base+16(FP), DI
	MOVQ    delays_len+24(FP), CX
	MOVQ    gaps_base+40(FP), SI
	MOVQ    sizes_base+64(FP), DX
	MOVQ    (Links_Counts+0)(R12), R8
	MOVQ    (Links_Counts+8)(R12), R9
	MOVQ    (Links_Counts+16)(R12), R10
	MOVQ    (Links_Counts+24)(R12), R11
	VMOVUPD Links_Work(R12), Y0
	VMOVUPD Links_Rates(R12), Y1
	VMOVUPD Served_Waits(R13), Y2
	VMOVUPD Served_Low(R13), Y3
	VMOVUPD Served_High(R13), Y4
	VMOVUPD Served_Squares(R13), Y5
	VXORPD  Y6, Y6, Y6
	XORQ    BX, BX
	LEAQ    LAG(CX), R14

	MOVL    $const_bucketField, R15

edge:
	CMPQ BX, CX
	JGE  count
	CMPQ BX, $LAG
	JGE  middle
	SERVE

count:
	CMPQ BX, $LAG
	JLT  next
	COUNT
	JMP  next

	PCALIGN $32
middle:
	SERVE
	COUNT
	ADDQ $32, DI
	INCQ BX
	CMPQ BX, CX
	JLT  middle
	JMP  edge

next:
	ADDQ    $32, DI
	INCQ    BX
	CMPQ    BX, R14
	JLT     edge
	VMOVUPD Y0, Links_Work(R12)
	VMOVUPD Y2, Served_Waits(R13)
	VMOVUPD Y3, Served_Low(R13)
	VMOVUPD Y4, Served_High(R13)
	VMOVUPD Y5, Served_Squares(R13)
	VZEROUPPER
	RET

// func mostHeldAVX2(most *[Lanes]float64, delays [][Lanes]float64, sizes []float64, longest, busy float64)
TEXT ·mostHeldAVX2(SB), NOSPLIT, $0-72
	MOVQ         delays_base+8(FP), DI
	MOVQ         sizes_base+32(FP), SI
	MOVQ         sizes_len+40(FP), CX
	VBROADCASTSD longest+56(FP), Y5
	VBROADCASTSD busy+64(FP), Y1
	VXORPD       Y0, Y0, Y0
	XORQ         BX, BX

packet:
	VBROADCASTSD (SI)(BX*8), Y2
	VCMPPD       $1, (DI), Y2, Y3 // it waited
	VANDPD       Y3, Y1, Y1
	VADDPD       Y2, Y1, Y1
	VADDPD       (DI), Y5, Y4
	VMINPD       Y1, Y4, Y4
	VANDPD       Y3, Y4, Y4
	VMAXPD       Y4, Y0, Y0
	ADDQ         $32, DI
	INCQ         BX
	CMPQ         BX, CX
	JLT          packet
	MOVQ         most+0(FP), AX
	VMOVUPD      Y0, (AX)
	VZEROUPPER
	RET

// The next two are scalar. Go's max of floats minds NaN and −0, and takes five
// dependent instructions for this one.

// func queueAVX2(q *Queue, work, gaps []float64)
TEXT ·queueAVX2(SB), NOSPLIT, $0-56
	MOVQ   q+0(FP), DI
	MOVQ   work_base+8(FP), SI
	MOVQ   work_len+16(FP), CX
	MOVQ   gaps_base+32(FP), DX
	VMOVSD Queue_Backlog(DI), X0
	VMOVSD Queue_Waits(DI), X1
	VXORPD X6, X6, X6
	XORQ   BX, BX
	JMP    test

packet:
	VADDSD X0, X1, X1
	VMOVSD (SI)(BX*8), X2
	VSUBSD (DX)(BX*8), X2, X2
	VADDSD X2, X0, X0
	VMAXSD X6, X0, X0
	INCQ   BX

test:
	CMPQ   BX, CX
	JLT    packet
	VMOVSD X0, Queue_Backlog(DI)
	VMOVSD X1, Queue_Waits(DI)
	RET

// func blocksAVX2(q *Queue, work, gaps []float32, starts []uint32, packets int)
TEXT ·blocksAVX2(SB), NOSPLIT, $0-88
	MOVQ   q+0(FP), DI
	MOVQ   work_base+8(FP), SI
	MOVQ   work_len+16(FP), R8
	MOVQ   gaps_base+32(FP), DX
	MOVQ   starts_base+56(FP), R9
	MOVQ   starts_len+64(FP), R10
	MOVQ   packets+80(FP), R11
	VMOVSD Queue_Backlog(DI), X0
	VMOVSD Queue_Waits(DI), X4
	VXORPD X6, X6, X6
	JMP    nextBlock

block:
	MOVL    (R9), BX
	ADDQ    $4, R9
	LEAQ    (BX)(R11*1), CX
	CMPQ    CX, R8
	CMOVQGT R8, CX
	VXORPD  X1, X1, X1
	JMP     test

packet:
	VADDSD    X0, X1, X1
	VCVTSS2SD (SI)(BX*4), X6, X2
	VCVTSS2SD (DX)(BX*4), X6, X3
	VSUBSD    X3, X2, X2
	VADDSD    X2, X0, X0
	VMAXSD    X6, X0, X0
	INCQ      BX

test:
	CMPQ   BX, CX
	JLT    packet
	VADDSD X1, X4, X4

nextBlock:
	DECQ   R10
	JGE    block
	VMOVSD X0, Queue_Backlog(DI)
	VMOVSD X4, Queue_Waits(DI)
	RET

#define SPREAD(bits, x, y) \
	MOVQ         bits, AX \
	VMOVQ        AX, x    \
	VPBROADCASTQ x, y

// AVX2 cannot convert to 64-bit integers. But adding 2⁸⁴ to a whole number
// leaves its nearest multiple of 2³² in the low bits, and adding 1.5 × 2⁵² does
// the same for the rest.

// func workAVX2(sent, brought []int64, gaps []float64, lengths []uint32, overhead int64)
TEXT ·workAVX2(SB), NOSPLIT, $0-104
	MOVQ         sent_base+0(FP), DI
	MOVQ         brought_base+24(FP), R8
	MOVQ         gaps_base+48(FP), SI
	MOVQ         gaps_len+56(FP), CX
	MOVQ         lengths_base+72(FP), DX
	VPBROADCASTQ overhead+96(FP), Y4
	SPREAD($0x43d0000000000000, X5, Y5) // mostSent
	SPREAD($0x4530000000000000, X6, Y6) // 2⁸⁴
	SPREAD($0x4338000000000000, X7, Y7) // 1.5 × 2⁵²
	XORQ         BX, BX

four:
	VMINPD    (SI)(BX*8), Y5, Y0
	VROUNDPD  $3, Y0, Y0         // toward zero
	VADDPD    Y6, Y0, Y1
	VSUBPD    Y6, Y1, Y2
	VSUBPD    Y2, Y0, Y0
	VADDPD    Y7, Y0, Y0
	VPSUBQ    Y7, Y0, Y0
	VPSLLQ    $32, Y1, Y1
	VPADDQ    Y1, Y0, Y0
	VMOVDQU   Y0, (DI)(BX*8)
	VPMOVZXDQ (DX)(BX*4), Y0
	VPSLLQ    $16, Y0, Y0        // × PerByte
	VPADDQ    Y4, Y0, Y0
	VMOVDQU   Y0, (R8)(BX*8)
	ADDQ      $4, BX
	CMPQ      BX, CX
	JLT       four
	VZEROUPPER
	RET

// func subsetsAVX2(s *Subsets, waits [][Lanes]int64, sent, brought []int64, marks []uint8)
TEXT ·subsetsAVX2(SB), NOSPLIT, $0-104
	MOVQ    s+0(FP), R9
	MOVQ    waits_base+8(FP), DI
	MOVQ    sent_base+32(FP), SI
	MOVQ    sent_len+40(FP), CX
	MOVQ    brought_base+56(FP), DX
	MOVQ    marks_base+80(FP), R8
	VMOVDQU Subsets_Backlogs(R9), Y0
	VMOVDQU Subsets_Bits(R9), Y1
	VPXOR   Y2, Y2, Y2               // sums
	VPXOR   Y3, Y3, Y3               // longest
	VPXOR   Y6, Y6, Y6
	XORQ    BX, BX
	JMP     test

packet:
	VPBROADCASTB (R8)(BX*1), Y4
	VPAND        Y1, Y4, Y4
	VPCMPEQQ     Y6, Y4, Y4     // present
	VPBROADCASTQ (SI)(BX*8), Y5
	VPBROADCASTQ (DX)(BX*8), Y7
	VPAND        Y4, Y7, Y7
	VPCMPGTQ     Y5, Y0, Y8
	VPSUBQ       Y5, Y0, Y0
	VPAND        Y8, Y0, Y0
	VPAND        Y4, Y0, Y5     // wait
	VPADDQ       Y7, Y0, Y0
	VMOVDQU      Y5, (DI)
	VPADDQ       Y5, Y2, Y2
	VPCMPGTQ     Y3, Y5, Y8
	VBLENDVPD    Y8, Y5, Y3, Y3
	ADDQ         $32, DI
	INCQ         BX

test:
	CMPQ    BX, CX
	JLT     packet
	VMOVDQU Y0, Subsets_Backlogs(R9)
	VMOVDQU Y2, Subsets_Sums(R9)
	VMOVDQU Y3, Subsets_Longest(R9)
	VZEROUPPER
	RET
