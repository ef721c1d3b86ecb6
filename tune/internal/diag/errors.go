package diag

import (
	"errors"
	"fmt"
	"math"
)

// ErrSettings is tune.ErrSettings.
var ErrSettings = errors.New("invalid settings")

type settingsError struct{ error }

func (settingsError) Is(target error) bool { return target == ErrSettings }

func SettingsErrorf(format string, args ...any) error {
	return settingsError{fmt.Errorf(format, args...)}
}

// SettingsError marks the first error that is not nil as one of settings.
func SettingsError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return settingsError{err}
		}
	}
	return nil
}

func CheckLevel(name string, v float64) error {
	if !(v >= 0) || math.IsInf(v, 0) {
		return fmt.Errorf("%s must be 0 or more and finite, not %g", name, v)
	}
	return nil
}

func CheckCount(name string, n, most int) error {
	if n < 0 || n > most {
		return fmt.Errorf("the number of %s must be from 1 to %d, not %d", name, most, n)
	}
	return nil
}
