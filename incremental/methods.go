package incremental

import (
	"fmt"

	"github.com/shoal/shoal/incremental/internal/game"
	"github.com/shoal/shoal/incremental/internal/method"
)

func newMethod(env method.Env) (method.Method, error) {
	switch env.Settings.Method {
	case "game":
		return game.New(env), nil
	}
	return nil, fmt.Errorf("--method %s is not available", env.Settings.Method)
}
