package layers

import (
	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/cabac"
)

// readMacroblock follows macroblock_layer and its scalable form (7.3.5, G.7.3.6).
func (l *layer) readMacroblock() {
	mb, coding := l.mb, &l.header.InterLayer
	mb.flags = notSkipped | notDirect | notNxN
	mayBe8x8 := true
	if l.inWindow && l.readInterLayerFlag(coding.BaseMode, cabac.BaseMode+2-l.neighboursWith(hasBaseMode)) {
		mb.flags |= hasBaseMode
		l.inheritMode()
	} else if mbType, intra := l.readMbType(); !intra {
		mayBe8x8 = l.readInterPrediction(mbType)
	} else if mbType == typePCM {
		l.readPCM()
		return
	} else {
		mayBe8x8 = false
		l.readIntraPrediction(mbType)
	}

	baseMode := mb.flags&hasBaseMode != 0
	if l.inWindow && l.lists > 0 && (baseMode || mb.kind == inter) &&
		l.readInterLayerFlag(coding.ResidualPred, cabac.ResidualPred+number(!baseMode)) {
		mb.flags |= hasResidualPred
	}
	is16x16, hasBand := mb.kind == intra16x16 && !baseMode, l.header.ScanStart <= l.header.ScanEnd
	if hasBand && !is16x16 {
		mb.cbp = l.readCBP()
		if mayBe8x8 && mb.cbp&15 != 0 {
			l.readTransformSize()
		}
	}
	hasLevels := hasBand && (is16x16 || mb.cbp != 0)
	if hasLevels {
		l.readQPDelta()
	} else {
		l.hadQPDelta = false
	}
	l.inheritTexture()
	if hasLevels {
		l.readResidual(is16x16)
	}
}

func number(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (l *layer) readFlag(context int) bool {
	if l.usesCABAC {
		return l.cabac.Flag(context)
	}
	return l.bits.Flag()
}

func (l *layer) readInterLayerFlag(coding bitstream.FlagCoding, context int) bool {
	if !coding.Adaptive {
		return coding.Default
	}
	return l.readFlag(context)
}

// readUE reads ue(v), which must not be above a limit.
func (l *layer) readUE(name string, most int) int {
	value := l.bits.UE()
	if value > uint32(most) {
		l.fail(name + " is out of range")
		return 0
	}
	return int(value)
}

func (l *layer) readTransformSize() {
	if l.header.PPS.Transform8x8 && l.readFlag(cabac.Transform8x8+l.neighboursWith(has8x8Flag)) {
		l.mb.transform8x8 = true
		l.mb.flags |= has8x8Flag
	}
}

// cbpByCode is Table 9-4: for intraNxN macroblocks, then for the others.
var cbpByCode = [2][48]uint8{{
	47, 31, 15, 0, 23, 27, 29, 30, 7, 11, 13, 14, 39, 43, 45, 46, 16, 3, 5, 10, 12, 19, 21, 26,
	28, 35, 37, 42, 44, 1, 2, 4, 8, 17, 18, 20, 24, 6, 9, 22, 25, 32, 33, 34, 36, 40, 38, 41,
}, {
	0, 16, 1, 2, 4, 8, 32, 3, 5, 10, 12, 15, 47, 7, 11, 13, 14, 6, 9, 31, 35, 37, 42, 44,
	33, 34, 36, 40, 39, 43, 45, 46, 17, 18, 20, 24, 19, 21, 26, 28, 23, 27, 29, 30, 22, 25, 38, 41,
}}

// readCBP reads coded_block_pattern (9.3.2.6, 9.3.3.1.1.4).
func (l *layer) readCBP() uint8 {
	if !l.usesCABAC {
		return l.readCBPCode()
	}
	return l.cabac.CodedBlockPattern(l.left.cbp, l.top.cbp)
}

func (l *layer) readCBPCode() uint8 {
	// In a slice with part of the scan, an extra first code repeats a neighbour's pattern (G.9.1.1).
	extra := number(l.header.ScanEnd-l.header.ScanStart < 15 && l.predicted)
	switch code := l.readUE("coded_block_pattern", 47+extra) - extra; {
	case code >= 0:
		return cbpByCode[number(l.mb.flags&notNxN != 0)][code]
	case l.left != &absent:
		return l.left.cbp
	case l.top != &absent:
		return l.top.cbp
	}
	return 0
}

func (l *layer) readQPDelta() {
	var code int
	if l.usesCABAC {
		code = l.cabac.Unary(cabac.QPDelta+number(l.hadQPDelta), cabac.QPDelta+2, cabac.QPDelta+3, 53)
	} else {
		code = int(min(l.bits.UE(), 53))
	}
	if l.hadQPDelta = code != 0; code == 0 {
		return
	}
	if code > 52 {
		l.fail("mb_qp_delta is out of range")
	}
	delta := (code + 1) / 2
	if code&1 == 0 {
		delta = -delta
	}
	l.qp = (l.qp + delta + 52) % 52
}

func (l *layer) readPCM() {
	const size = 16*16 + 2*8*8
	mb, payload := l.mb, l.slice.Payload
	mb.kind, mb.cbp, mb.coded = pcm, 47, allBlocks
	mb.setUniform(noMotion)
	for i := range mb.counts {
		mb.counts[i] = 16
	}
	start := (l.bits.Pos() + 7) / 8
	if l.usesCABAC {
		start = l.cabac.BytesRead()
		l.cabac.Start(payload, start+size)
	} else {
		l.bits.Skip(8*(start+size) - l.bits.Pos())
	}
	if start+size <= len(payload) { // or else the reader has overrun
		l.texture.pcm = [size]byte(payload[start:])
	}
	l.hadQPDelta = false
	l.inheritTexture()
}
