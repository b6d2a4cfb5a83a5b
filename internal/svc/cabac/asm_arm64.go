//go:build !purego

package cabac

var useAsm = true
