//go:build !amd64 || purego

package fm

func (x *Index) stepSearches(codes []byte, searches []Search, active []int32, _ int) int {
	return x.stepSearchesPortable(codes, searches, active)
}

func (x *Index) stepLanes(l *lanes, count int, keepCodes bool) {
	x.stepLanesPortable(l, count, keepCodes)
}
