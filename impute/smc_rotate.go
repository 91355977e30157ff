package impute

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// rotation is the two decompositions that SMC starts with.
type rotation struct {
	p           *Problem
	anchorSpace subspace // of [A11; A21]: its basis is N
	donorSpace  subspace // of [A11 A12]ᵀ: its basis is M
}

// A subspace is the leading right singular vectors of a stack of blocks S,
// found from the smaller of SᵀS and S·Sᵀ.
type subspace struct {
	linalg.Spectrum
	// blocks is nil if Vectors are the right vectors. Otherwise they are the
	// left ones, and the right ones are formed only as far as they are needed.
	blocks []mat.Matrix
}

func rotate(p *Problem) (*rotation, error) {
	r := &rotation{p: p}
	return r, parallel.Try(2, func(side int) (err error) {
		if side == 0 {
			r.anchorSpace, err = p.anchorSpace()
		} else {
			r.donorSpace, err = donorStack(p).leading(min(p.donors, p.anchors))
		}
		return err
	})
}

func (p *Problem) anchorSpace() (subspace, error) {
	if p.knownAxes != nil {
		return *p.knownAxes, nil
	}
	stack, err := anchorStack(p)
	if err != nil {
		return subspace{}, err
	}
	return stack.leading(min(p.donors, p.anchors))
}

// A squaredStack is the smaller of SᵀS and S·Sᵀ, from which a subspace is found.
type squaredStack struct {
	gram   *mat.Dense   // its upper triangle
	blocks []mat.Matrix // of S; nil if gram is SᵀS
	regram func(basis *mat.Dense) (*mat.Dense, error)
}

// wideStack is given S·Sᵀ.
func wideStack(blocks []mat.Matrix, kernel *mat.Dense) squaredStack {
	return squaredStack{gram: kernel, blocks: blocks, regram: linalg.Regram(pick.Each(blocks, mat.Matrix.T)...)}
}

// leading overwrites the Gram matrix.
func (s squaredStack) leading(k int) (subspace, error) {
	spectrum, err := linalg.RightSingular(s.gram, k, s.regram)
	return subspace{Spectrum: spectrum, blocks: s.blocks}, err
}

// few is leading by Lanczos iteration, which may decline, and keeps the Gram matrix.
func (s squaredStack) few(k int) (_ subspace, ok bool) {
	spectrum, ok := linalg.FewSingular(s.gram, k)
	return subspace{Spectrum: spectrum, blocks: s.blocks}, ok
}

// anchorStack is for S = [A11; A21].
func anchorStack(p *Problem) (squaredStack, error) {
	if p.wide() {
		return wideStack(p.stack(), linalg.Copy(p.stackKernel())), nil
	}
	recipients, err := p.recipientGram()
	if err != nil {
		return squaredStack{}, err
	}
	var gram mat.Dense
	gram.Add(recipients, p.anchorGram())
	return squaredStack{gram: &gram, regram: func(basis *mat.Dense) (*mat.Dense, error) {
		finer, err := p.streamGram(basis)
		linalg.AddGramOfProduct(finer, basis, p.a11)
		return finer, err
	}}, nil
}

// donorStack is for S = [A11 A12]ᵀ.
func donorStack(p *Problem) squaredStack {
	if p.anchors+p.targets < p.donors {
		blocks := []mat.Matrix{p.a11.T(), p.a12.T()}
		return wideStack(blocks, stackKernel(blocks, p.anchorGram))
	}
	var gram mat.Dense
	gram.Add(p.donorKernel(), p.targetKernel())
	return squaredStack{gram: &gram, regram: func(basis *mat.Dense) (*mat.Dense, error) {
		finer, err := linalg.Regram(p.a11.T())(basis)
		linalg.AddGramOfProduct(finer, basis, p.a12.T())
		return finer, err
	}}
}

// stack lists the blocks of [A11; A21] for a wide problem.
func (p *Problem) stack() []mat.Matrix {
	blocks := []mat.Matrix{p.a11}
	for _, batch := range p.held {
		blocks = append(blocks, batch)
	}
	return blocks
}

// stackKernel returns the upper triangle of S·Sᵀ. Its first diagonal block, which
// firstKernel supplies, is asked for last because another thread may be computing it.
func stackKernel(blocks []mat.Matrix, firstKernel func() *mat.Dense) *mat.Dense {
	starts := rowStarts(blocks)
	size := starts[len(blocks)]
	kernel := mat.NewDense(size, size, nil)
	part := func(i, j int) *mat.Dense { return linalg.Block(kernel, starts[i], starts[i+1], starts[j], starts[j+1]) }
	for j, block := range blocks {
		for i := range j {
			linalg.MulAdd(part(i, j), 1, blocks[i], block.T())
		}
		if j > 0 {
			linalg.AddGram(part(j, j), block.T())
		}
	}
	part(0, 0).Copy(firstKernel())
	return kernel
}

// rowStarts returns the first row of each block in the stack, then the stack's height.
func rowStarts(blocks []mat.Matrix) []int {
	starts := make([]int, len(blocks)+1)
	for i, block := range blocks {
		rows, _ := block.Dims()
		starts[i+1] = starts[i] + rows
	}
	return starts
}

// basis returns the leading right singular vectors, in memory of their own.
func (s subspace) basis(rank int) *mat.Dense {
	if s.blocks == nil {
		return linalg.Copy(linalg.Columns(s.Vectors, 0, rank))
	}
	_, columns := s.blocks[0].Dims()
	basis, starts := mat.NewDense(columns, rank, nil), rowStarts(s.blocks)
	for i, block := range s.blocks {
		linalg.MulAdd(basis, 1, block.T(), linalg.Block(s.Vectors, starts[i], starts[i+1], 0, rank))
	}
	if rank > s.Resolved {
		basis, _ = linalg.QR(basis)
	} else {
		linalg.DivideColumns(basis, s.Values)
	}
	return basis
}

// scan returns Z11 and the Gram matrix of Z21 or, for column thresholding,
// those of the transposed problem, up to the rank past which Z11 must be singular.
func (r *rotation) scan(threshold Threshold) (*Scan, error) {
	values := r.anchorSpace.Values[:usableRank(r.anchorSpace.Values)]
	size := min(len(values), usableRank(r.donorSpace.Values))
	scan := &Scan{SingularValues: values, MaxRank: len(r.anchorSpace.Values), size: size}
	if size == 0 {
		return scan, nil
	}
	m := r.donorSpace.basis(size)
	projected, n := r.projectDonors(size)
	if threshold == Column {
		scan.z11, scan.gram = linalg.Mul(projected.T(), m), linalg.Gram(linalg.Mul(r.p.a12.T(), m))
		return scan, nil
	}
	var err error
	scan.z11 = linalg.Mul(m.T(), projected)
	if size <= r.anchorSpace.Resolved {
		scan.gram = complementGram(projected, values[:size])
	} else {
		scan.gram, err = r.p.streamGram(n)
	}
	return scan, err
}

// projectDonors returns A11·N, and N unless the problem is wide and well conditioned.
func (r *rotation) projectDonors(size int) (projected, n *mat.Dense) {
	space := r.anchorSpace
	if space.blocks == nil || size > space.Resolved {
		n = space.basis(size)
		return linalg.Mul(r.p.a11, n), n
	}
	// [A11; A21]·N = U·Σ, so N, which is as long as the genome, is not needed.
	projected = linalg.Copy(linalg.Block(space.Vectors, 0, r.p.donors, 0, size))
	linalg.ScaleColumns(projected, space.Values)
	return projected, nil
}

// complementGram returns Z21ᵀZ21 = Σ² − (A11·N)ᵀ(A11·N), which saves a pass
// over the recipients when every singular value is well resolved.
func complementGram(projected *mat.Dense, values []float64) *mat.Dense {
	gram := linalg.Gram(projected)
	gram.Scale(-1, gram)
	for i, value := range values {
		gram.Set(i, i, gram.At(i, i)+value*value)
	}
	return gram
}

// factors returns N and (Mᵀ·A11·N)⁻¹·Mᵀ·A12 at a rank that is not singular.
func (r *rotation) factors(rank int) (left, right *mat.Dense) {
	m, n := r.donorSpace.basis(rank), r.anchorSpace.basis(rank)
	q, upper := linalg.QR(linalg.Mul(m.T(), linalg.Mul(r.p.a11, n)))
	right = linalg.Mul(linalg.Mul(m, q).T(), r.p.a12)
	linalg.SolveUpper(upper, right)
	return n, right
}
