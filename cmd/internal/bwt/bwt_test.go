package bwt

import (
	"bytes"
	"index/suffixarray"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKnownTransforms(t *testing.T) {
	for text, want := range map[string]string{
		"": "$", "abaaba": "abba$aa", "ctatatat": "tttt$aaac", "BANANA": "ANNB$AA", "a$": "$a$$2", "a b": "ba$ ",
	} {
		if got := New([]byte(text)).Bytes(); string(got) != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func randomText(random *rand.Rand, length int, letters string) []byte {
	text := make([]byte, length)
	for i := range text {
		text[i] = byte(random.Uint32())
		if letters != "" {
			text[i] = letters[int(text[i])%len(letters)]
		}
	}
	return text
}

func TestInverseAndFindOnRandomTexts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, letters := range []string{"a", "ab", "$", "$012", "\x00\xff\n#$%", ""} {
		for range 200 {
			text := randomText(random, random.IntN(300), letters)
			transform := New(text)
			if back, err := Inverse(transform.Bytes()); err != nil || !bytes.Equal(back, text) {
				t.Fatalf("%q came back as %q, %v", text, back, err)
			}
			pattern := randomText(random, 1+random.IntN(4), letters)
			want := slices.Sorted(slices.Values(suffixarray.New(text).Lookup(pattern, -1)))
			got := transform.Find(pattern)
			if !slices.EqualFunc(got, want, func(a int32, b int) bool { return int(a) == b }) {
				t.Fatalf("%q in %q: got %v, want %v", pattern, text, got, want)
			}
		}
	}
}

func TestInverseAcceptsOnlyTransforms(t *testing.T) {
	for _, written := range []string{"", "abc", "$a", "ba$a", "a$$", "a$$0", "a$$2", "a$$-1", "a$$99999999999999999999"} {
		if text, err := Inverse([]byte(written)); err == nil {
			t.Errorf("%q gave %q", written, text)
		}
	}
}

func TestTableEscapes(t *testing.T) {
	const want = `row  SA  F     rotation   L     LF
0    2   $     $\x24\x09  \x09  1
1    1   \x09  \x09$\x24  \x24  2
2    0   \x24  \x24\x09$  $     0
`
	if got := New([]byte("$\t")).Table(); string(got) != want {
		t.Errorf("got\n%s", got)
	}
}
