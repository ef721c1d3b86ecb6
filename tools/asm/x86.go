package main

import (
	"fmt"
	"log"
	"math"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// x86 generates the kernels for one vector width. It keeps to AVX512F or AVX2.
type x86 struct {
	name  string
	lanes int
}

type vector = reg.VecVirtual

var avx512, avx2 = x86{"AVX512", 8}, x86{"AVX2", 4}

func (x x86) begin(name, signature string) {
	// avo needs only the sizes of the parameters, and doesn't know the package's types.
	signature = strings.NewReplacer("Op", "int", "Coefficients", "float64", "Lanes", "float64").Replace(signature)
	build.TEXT(name+x.name, build.NOSPLIT, "func"+signature)
}

func (x x86) end() {
	build.VZEROUPPER()
	build.RET()
}

func (x x86) vector() vector {
	if x.lanes == 8 {
		return build.ZMM()
	}
	return build.YMM()
}

func (x x86) broadcast(from operand.Mem) vector {
	v := x.vector()
	build.VBROADCASTSD(from, v)
	return v
}

var constants = map[float64]operand.Mem{}

func (x x86) constant(value float64) vector {
	if _, ok := constants[value]; !ok {
		bits := math.Float64bits(value)
		constants[value] = build.ConstData(fmt.Sprintf("f%016x", bits), operand.U64(bits))
	}
	return x.broadcast(constants[value])
}

func (x x86) floatParam(name string) vector {
	param, err := build.Param(name).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return x.broadcast(param.Addr)
}

func param(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func at(base, index reg.Register) operand.Mem { return operand.Mem{Base: base, Index: index, Scale: 8} }
