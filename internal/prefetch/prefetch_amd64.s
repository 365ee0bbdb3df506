#include "textflag.h"

// func lines(pointers []unsafe.Pointer, size uintptr)
TEXT ·lines(SB), NOSPLIT, $0-32
	MOVQ pointers_base+0(FP), SI
	MOVQ pointers_len+8(FP), CX
	MOVQ size+24(FP), DX

value:
	MOVQ (SI), AX
	LEAQ -1(AX)(DX*1), BX // its last byte

line:
	PREFETCHT0 (AX)
	ADDQ       $64, AX
	CMPQ       AX, BX
	JB         line
	PREFETCHT0 (BX)
	ADDQ       $8, SI
	DECQ       CX
	JNZ        value
	RET

// func elements(table unsafe.Pointer, hashes []uint64, mask uint64, size uintptr)
TEXT ·elements(SB), NOSPLIT, $0-48
	MOVQ table+0(FP), DI
	MOVQ hashes_base+8(FP), SI
	MOVQ hashes_len+16(FP), CX
	MOVQ mask+32(FP), BX
	MOVQ size+40(FP), DX

element:
	MOVQ       (SI), AX
	ANDQ       BX, AX
	IMULQ      DX, AX
	PREFETCHT0 (DI)(AX*1)
	ADDQ       $8, SI
	DECQ       CX
	JNZ        element
	RET
