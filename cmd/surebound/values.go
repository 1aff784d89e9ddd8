package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/surebound/surebound/sdp"
)

// duration is a flag for a positive time. A bare number means seconds.
type duration time.Duration

func (d *duration) Type() string { return "time" }

func (d *duration) String() string {
	if *d == 0 {
		return ""
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(text string) error {
	t, err := parseTime(text)
	if err != nil || t <= 0 {
		return errors.New("expected a positive time such as 90s, 5m or 2h")
	}
	*d = duration(t)
	return nil
}

func parseTime(text string) (time.Duration, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	return time.ParseDuration(text)
}

// parseBytes reads a size such as 512M or 8GiB, in powers of 1024.
func parseBytes(text string) (int64, error) {
	number, scale := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I"), 1.0
	for k, unit := range []string{"K", "M", "G", "T"} {
		if rest, ok := strings.CutSuffix(number, unit); ok {
			number, scale = rest, math.Ldexp(1, 10*(k+1))
			break
		}
	}
	size, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if size *= scale; err != nil || !(size >= 1 && size < 1<<62) {
		return 0, errors.New("expected a size such as 512M or 8G")
	}
	return int64(size), nil
}

// parseSides reads the name of a side, or "both", in the problem's own words.
func parseSides(p *sdp.Problem, text string) (sdp.Side, error) {
	for _, side := range []sdp.Side{sdp.Standard, sdp.LMI, sdp.Both} {
		if text == side.String() && (p.Stated == 0 || side == sdp.Both) || side != sdp.Both && text == sideWord(p, side) {
			return side, nil
		}
	}
	if text == "" {
		return 0, nil
	}
	return 0, fmt.Errorf("--side must be %s, %s or both for this file", sideWord(p, sdp.Standard), sideWord(p, sdp.LMI))
}

// parseBounds reads one a-priori bound for all n things, or one for each. "inf" asserts nothing.
func parseBounds(flag string, texts []string, n int, things string) ([]sdp.Number, error) {
	if len(texts) == 0 {
		return nil, nil
	}
	if len(texts) != 1 && len(texts) != n {
		return nil, fmt.Errorf("--%s needs one number, or one for each of the %d %s", flag, n, things)
	}
	bounds := make([]sdp.Number, n)
	for k := range bounds {
		text := strings.TrimSpace(texts[k%len(texts)])
		if strings.EqualFold(text, "inf") {
			bounds[k] = sdp.Float(math.NaN())
			continue
		}
		var err error
		if bounds[k], err = sdp.ParseNumber(text); err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
		if bounds[k].Sign() < 0 {
			return nil, fmt.Errorf("--%s: %s is negative", flag, text)
		}
	}
	return bounds, nil
}
