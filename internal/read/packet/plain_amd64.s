#include "go_asm.h"
#include "textflag.h"

// Offsets in the frame.
#define IP 14
#define L4 34

// PICK names 16 bytes for VPSHUFB: each is the index of the byte to take, or ff for zero.
#define PICK(name, low, high) \
	DATA  name<>+0(SB)/8, $low  \
	DATA  name<>+8(SB)/8, $high \
	GLOBL name<>(SB), RODATA|NOPTR, $16

// Of the frame's first bytes: From, To.
PICK(macs, 0xffff060708090a0b, 0xffff000102030405)

// Of the bytes from the TTL to the ports: a tuple's source, destination and rest.
PICK(source, 0xffffffffffffffff, 0xffffffff04050607)
PICK(destination, 0xffffffffffffffff, 0xffffffff08090a0b)
PICK(ports, 0xffffff010c0d0e0f, 0xffffffffffffffff)

// Four numbers in network order.
PICK(words, 0x0405060700010203, 0x0c0d0e0f08090a0b)

// MIX sets AX to Mix(AX, DX).
#define MIX \
	XORQ R13, AX \
	XORQ R15, DX \
	MULQ DX      \
	XORQ DX, AX

// func plainAVX2(buffer []byte, places []Place, ports []Port, tuples *Tuple, headers *Header, segments *trace.Segment) int
TEXT ·plainAVX2(SB), NOSPLIT, $8-104
	MOVQ    places_base+24(FP), R8
	MOVQ    places_len+32(FP), AX
	MOVQ    AX, left-8(SP)
	MOVQ    tuples+72(FP), R9
	MOVQ    headers+80(FP), DI
	MOVQ    segments+88(FP), R10
	VMOVDQU macs<>(SB), X3
	VMOVDQU source<>(SB), X4
	VMOVDQU destination<>(SB), X5
	VMOVDQU ports<>(SB), X6
	VMOVDQU words<>(SB), X7
	VPXOR   X8, X8, X8
	MOVQ    $const_mixA, R13
	MOVQ    $const_mixB, R15

frame:
	MOVL    Place_Start(R8), SI
	MOVL    Place_End(R8), BX
	SUBL    SI, BX
	SUBL    $L4, BX                    // captured of the transport
	CMPL    BX, $const_udpHeader
	JLT     done
	ADDQ    buffer_base+0(FP), SI
	MOVWLZX Place_From(R8), AX
	MOVQ    ports_base+48(FP), R11
	LEAQ    (R11)(AX*Port__size), R11
	CMPW    Port_Link(R11), $const_Ethernet
	JNE     done
	MOVL    12(SI), CX
	ROLL    $8, CX                     // the DSCP comes lowest
	LEAL    -0x45000800(CX), AX        // IPv4 without options
	CMPL    AX, $0xff
	JA      done
	TESTW   $0xff3f, (IP+6)(SI)        // fragmentBits
	JNE     done
	CMPB    (IP+12)(SI), $const_loopbackNet
	JEQ     done

	VMOVDQU (SI), X0
	VPSHUFB X3, X0, X0
	VMOVDQU X0, (Header_Framing+Framing_From)(DI)
	VMOVDQU X8, (Header_Framing+Framing_Added)(DI)
	VMOVDQU X8, Header_ID(DI)
	MOVB    $const_EthernetMedium, (Header_Framing+Framing_Medium)(DI)
	MOVBLZX Place_Direction(R8), AX
	MOVB    AX, (Header_Framing+Framing_Direction)(DI)
	MOVWLZX Port_Number(R11), AX
	MOVW    AX, Header_Interface(DI)
	SHRB    $2, CX
	MOVB    CX, Header_DSCP(DI)
	MOVBLZX (IP+8)(SI), AX
	MOVB    AX, Header_TTL(DI)
	VMOVDQU (IP+8)(SI), X0
	VPSHUFB X4, X0, X1
	VPSHUFB X5, X0, X2
	VPSHUFB X6, X0, X0
	VMOVDQU X1, Tuple_SourceHigh(R9)
	VMOVDQU X2, Tuple_DestinationHigh(R9)
	VMOVQ   X0, Tuple_Rest(R9)
	MOVB    $4, (Tuple_Rest+5)(R9)

	MOVL    (IP+2)(SI), CX
	BSWAPL  CX
	MOVWLZX CX, R12                    // the identification
	SHRL    $16, CX                    // the length
	MOVW    R12, Header_ID(DI)
	MOVQ    CX, Header_IPLength(DI)    // and no payload
	MOVQ    R12, AX
	SHLQ    $32, AX
	ORQ     CX, AX                     // the digest's seed
	SUBL    $const_ipv4Header, CX
	CMPL    BX, CX
	CMOVLGT CX, BX                     // without padding
	CMPB    (IP+9)(SI), $6
	JNE     udp

	CMPL    BX, $const_tcpHeader
	JLT     done
	MOVL    (L4+12)(SI), R14
	TESTL   $(const_synBit<<8), R14
	JNE     done
	MOVQ    (L4+4)(SI), DX
	VMOVQ   DX, X0
	MIX
	BSWAPL  R14
	MOVL    R14, DX
	MIX
	ORQ     $1, AX
	MOVW    R14, segment_Window(R10)
	SHRL    $16, R14
	MOVBLZX R14, R11                   // the flags
	SHRL    $12, R14
	LEAL    -const_tcpHeader(R14*4), DX // bytes of options
	SUBL    $const_tcpHeader, CX
	TESTL   DX, DX
	JEQ     segment
	CMPL    DX, $const_usualSize
	JNE     done
	CMPL    BX, $(const_tcpHeader+const_usualSize)
	JLT     done
	CMPL    (L4+const_tcpHeader)(SI), $0x0a080101 // usualOptions
	JNE     done
	VPINSRQ $1, (L4+const_tcpHeader+4)(SI), X0, X0
	SUBL    DX, CX
	ORL     $const_timestampsBit, R11

segment:
	ORL     $const_tcpBit, R11
	VPSHUFB X7, X0, X0
	VMOVDQU X0, segment_Seq(R10)
	MOVL    CX, segment_Payload(R10)
	MOVW    R11, segment_Flags(R10)
	MOVL    CX, Header_Payload(DI)
	MOVW    R11, Header_Flags(DI)
	MOVB    DX, Header_TCPOptions(DI)
	TESTL   R12, R12
	JNE     next
	ADDQ    $(L4+const_tcpHeader), SI
	MOVL    DX, BX
	TESTL   DX, DX
	JNE     digest
	JMP     lastMix

udp:
	CMPB    (IP+9)(SI), $17
	JNE     done
	CMPL    BX, $const_udpHeader
	JLT     done
	VMOVDQU X8, segment_Seq(R10)
	VMOVQ   X8, segment_Payload(R10)
	MOVL    $const_numberedDigest, CX
	MOVL    $const_unnumberedDigest, DX
	TESTL   R12, R12
	CMOVLEQ DX, CX
	CMPL    BX, CX
	CMOVLGT CX, BX
	ADDQ    $L4, SI

	// Of the BX bytes at SI, at least eight.
digest:
	LEAQ    -16(SI)(BX*1), R11
	MOVQ    SI, CX
	CMPQ    R11, SI
	CMOVQHI R11, CX
	JLS     lastWords

words:
	XORQ (SI), AX
	MOVQ 8(SI), DX
	MIX
	ADDQ $16, SI
	CMPQ SI, R11
	JB   words

lastWords:
	XORQ (CX), AX
	MOVQ 8(R11), DX

lastMix:
	MIX
	ORQ $1, AX

next:
	MOVQ AX, Header_Digest(DI)
	ADDQ $Place__size, R8
	ADDQ $Tuple__size, R9
	ADDQ $Header__size, DI
	ADDQ $segment__size, R10
	DECQ left-8(SP)
	JNZ  frame

done:
	MOVQ places_len+32(FP), AX
	SUBQ left-8(SP), AX
	MOVQ AX, ret+96(FP)
	RET
