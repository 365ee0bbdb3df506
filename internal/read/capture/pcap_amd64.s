#include "go_asm.h"
#include "textflag.h"

// func littleRecords(buf []byte, at int, out *Frames, header, unit, perSecond, from int) (end, n int)
TEXT ·littleRecords(SB), NOSPLIT, $0-88
	MOVQ buf_base+0(FP), SI
	MOVQ buf_len+8(FP), R8
	MOVQ at+24(FP), AX
	MOVQ out+32(FP), DI
	MOVQ header+40(FP), R9
	MOVQ from+64(FP), R13
	MOVQ Frames_n(DI), CX

record:
	CMPQ CX, $const_maxFrames
	JAE  done
	LEAQ (AX)(R9*1), R10 // where the packet starts
	CMPQ R10, R8
	JA   done

	PREFETCHT0 1024(SI)(AX*1)
	PREFETCHT0 1088(SI)(AX*1)
	MOVL       8(SI)(AX*1), R11  // captured
	MOVL       12(SI)(AX*1), R12 // wire
	MOVL       4(SI)(AX*1), DX   // fraction
	CMPL       R11, R12
	JA         done
	LEAL       -1(R12), BX
	CMPL       BX, $const_usualCaptured
	JAE        done
	CMPQ       DX, perSecond+56(FP)
	JAE        done
	ADDQ       R10, R11          // where it ends
	CMPQ       R11, R8
	JA         done

	MOVL  (SI)(AX*1), BX
	IMULQ $1000000000, BX
	IMULQ unit+48(FP), DX
	ADDQ  DX, BX
	MOVQ  BX, Frames_times(DI)(CX*8)
	MOVL  R12, Frames_lengths(DI)(CX*4)
	LEAQ  (CX)(CX*2), BX // a place takes three words of 4 bytes
	MOVL  R10, (Frames_places+place_Start)(DI)(BX*4)
	MOVL  R11, (Frames_places+place_End)(DI)(BX*4)
	MOVL  R13, (Frames_places+place_From)(DI)(BX*4) // and a direction of 0
	MOVQ  R11, AX
	INCQ  CX
	JMP   record

done:
	MOVQ AX, end+72(FP)
	MOVQ CX, n+80(FP)
	RET
