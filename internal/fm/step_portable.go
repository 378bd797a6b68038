//go:build !amd64 || purego

package fm

func (x *Index) wantKmers(codes []byte, searches []Search) { x.wantKmersPortable(codes, searches) }

func (x *Index) wantRanks(searches []Search) { x.wantRanksPortable(searches) }

func (x *Index) stepSearches(codes []byte, l *searchLanes, count int) {
	x.stepSearchesPortable(codes, l, count)
}

func (x *Index) stepLanes(l *lanes, count int, keepCodes bool) {
	x.stepLanesPortable(l, count, keepCodes)
}
