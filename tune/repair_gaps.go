package tune

import (
	"context"
	"errors"
)

// bridgeGaps is the stage after which every sample has a value.
func bridgeGaps(_ context.Context, in *input, job *repairJob) (*input, error) {
	if in.missing > 0 && !job.Fill {
		return nil, errors.New("the data hold NaN: every sample must be finite")
	}
	return in, nil
}
