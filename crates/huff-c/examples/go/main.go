// Compresses standard input to standard output through cgo, after checking that it comes back.
//
//	go run main.go <file >file.huff
package main

// #cgo pkg-config: huff
// #include <huff.h>
import "C"

import (
	"bytes"
	"errors"
	"io"
	"log"
	"os"
	"unsafe"
)

// The library keeps no pointer after a call, so Go's own memory can be passed.
func start(buffer []byte) unsafe.Pointer {
	if len(buffer) == 0 {
		return nil
	}
	return unsafe.Pointer(&buffer[0])
}

func failure(status C.huff_status) error {
	return errors.New("huff: " + C.GoString(C.huff_status_string(status)))
}

// Compress returns one frame. The levels are 1 to 9.
func Compress(data []byte, level int) ([]byte, error) {
	var size C.size_t
	frame := make([]byte, C.huff_compress_bound(C.size_t(len(data))))
	status := C.huff_compress(start(frame), C.size_t(len(frame)), &size,
		start(data), C.size_t(len(data)), C.int(level))
	if status != C.HUFF_OK {
		return nil, failure(status)
	}
	return frame[:size], nil
}

// Decompress returns the data of one or more frames, unless that is over limit bytes.
func Decompress(frames []byte, limit int) ([]byte, error) {
	var claimed C.uint64_t
	status := C.huff_decompressed_size(&claimed, start(frames), C.size_t(len(frames)))
	if status != C.HUFF_OK {
		return nil, failure(status)
	}
	if uint64(claimed) > uint64(limit) {
		return nil, failure(C.HUFF_ERROR_LIMIT)
	}
	var size C.size_t
	data := make([]byte, claimed)
	status = C.huff_decompress(start(data), C.size_t(len(data)), &size,
		start(frames), C.size_t(len(frames)))
	if status != C.HUFF_OK {
		return nil, failure(status)
	}
	return data[:size], nil
}

func must(result []byte, err error) []byte {
	if err != nil {
		log.Fatal(err)
	}
	return result
}

func main() {
	data := must(io.ReadAll(os.Stdin))
	frame := must(Compress(data, 3))
	if !bytes.Equal(must(Decompress(frame, len(data))), data) {
		log.Fatal("the data came back changed")
	}
	if _, err := os.Stdout.Write(frame); err != nil {
		log.Fatal(err)
	}
}
