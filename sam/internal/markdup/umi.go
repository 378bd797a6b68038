package markdup

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"github.com/fmalign/fmalign/sam/internal/extsort"
)

// A corrector finds which UMIs of a place are errors of others.
//
// Each UMI is hashed once for each of its letters, with that letter left out, so sorting the hashes brings
// together those that are one mismatch apart. Neighbours that are equally common form one family.
// A family with more common neighbours is an error of the commonest, and any other is a molecule.
type corrector struct {
	members, hashes *extsort.Tray
	// table has two numbers for each UMI, and those count from 1: a UMI nearer to the head of
	// its family, or 0 for the head itself; and the rank of a head's commonest neighbour, or 0.
	table          *extsort.Table
	shared, record []byte
}

// A rank is a UMI's count and its number, so put together that the commonest, and of those the first, is the highest.
type rank uint64

func newRank(count, number uint32) rank { return rank(count)<<32 | rank(^number) }
func (r rank) count() uint32            { return uint32(r >> 32) }
func (r rank) number() int              { return int(^uint32(r)) }

func newCorrector(part int64, dir string) corrector {
	return corrector{members: extsort.NewTray(part, dir), hashes: extsort.NewTray(part, dir), table: extsort.NewTable(part, dir)}
}

// correct replaces the group and UMI of each record in pile by the number of its molecule.
func (c *corrector) correct(ctx context.Context, pile *extsort.Tray) error {
	if err := c.number(ctx, pile); err != nil {
		return err
	}
	if err := c.link(ctx); err != nil {
		return err
	}
	err := c.members.Drain(ctx, func(number uint64, own []byte) error {
		molecule := uint64(c.molecule(int(number)))
		c.record = append(be.AppendUint64(c.record[:0], molecule), own...)
		return pile.Add(molecule, c.record)
	})
	return cmp.Or(err, c.table.Reset())
}

// number moves the records of pile to members, under the numbers of their UMIs, and hashes those.
func (c *corrector) number(ctx context.Context, pile *extsort.Tray) error {
	var number, count uint32
	c.shared = c.shared[:0]
	err := pile.Drain(ctx, func(_ uint64, record []byte) error {
		shared, own := split(record)
		if !bytes.Equal(shared, c.shared) {
			if err := c.hash(newRank(count, number)); err != nil {
				return err
			}
			c.shared = append(c.shared[:0], shared...)
			number, count = number+1, 0
		}
		count++
		return c.members.Add(uint64(number), own)
	})
	if err != nil {
		return err
	}
	return c.hash(newRank(count, number))
}

// hash adds the hashes of the present UMI. They include its group and its length.
func (c *corrector) hash(r rank) error {
	var sum uint64
	for at, letter := range c.shared {
		sum += scatter(at, letter)
	}
	c.record = be.AppendUint64(c.record[:0], ^uint64(r)) // the highest rank sorts first
	for at := umiAt; at < len(c.shared); at++ {
		if err := c.hashes.Add(sum-scatter(at, c.shared[at]), c.record); err != nil {
			return err
		}
	}
	return nil
}

// scatter is the SplitMix64 hash of a letter in its position.
func scatter(at int, letter byte) uint64 {
	h := (uint64(at)<<8 + uint64(letter) + 1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

func (c *corrector) link(ctx context.Context) error {
	var present uint64
	var top, last rank
	return c.hashes.Drain(ctx, func(hash uint64, record []byte) error {
		r := rank(^be.Uint64(record))
		switch {
		case top == 0 || hash != present:
			present, top = hash, r
		case r.count() == last.count():
			c.join(c.head(r.number()), c.head(last.number()))
		default:
			c.offer(c.head(r.number()), top)
		}
		last = r
		return nil
	})
}

func (c *corrector) head(umi int) int {
	for {
		next := c.table.At(2 * umi)
		if next == 0 {
			return umi
		}
		further := c.table.At(2 * int(next))
		if further == 0 {
			return int(next)
		}
		c.table.Set(2*umi, further)
		umi = int(further)
	}
}

func (c *corrector) join(a, b int) {
	if a != b {
		kept, lost := min(a, b), max(a, b)
		c.table.Set(2*lost, uint64(kept))
		c.offer(kept, c.neighbour(lost))
	}
}

func (c *corrector) neighbour(head int) rank { return rank(c.table.At(2*head + 1)) }

func (c *corrector) offer(head int, neighbour rank) {
	if neighbour > c.neighbour(head) {
		c.table.Set(2*head+1, uint64(neighbour))
	}
}

// molecule returns the head of the family from which a UMI descends.
func (c *corrector) molecule(umi int) int {
	for {
		head := c.head(umi)
		neighbour := c.neighbour(head)
		if neighbour == 0 {
			return head
		}
		c.table.Set(2*head, uint64(neighbour.number())) // so that head shortens this path too
		umi = neighbour.number()
	}
}

func (c *corrector) close() error {
	return errors.Join(c.members.Close(), c.hashes.Close(), c.table.Reset())
}
