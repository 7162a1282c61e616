"""Plain shallow water on a periodic square, by Fourier collocation and RK4: a method that shares nothing with ours."""
import numpy as np


def depth_averages(depth, end, cells, points=128, steps=500):
    """Of h on cells^2 cells of [-1, 1]^2, for g = 1 and a start at rest from depth(x, y)."""
    x, waves = 2 * np.arange(points) / points - 1, np.fft.fftfreq(points, 1 / points)
    ik = 1j * np.pi * waves * (np.abs(waves) < points / 2)

    def rate(state):
        h, u, v = np.fft.ifft2(state).real
        along_x, along_y, head = np.fft.fft2([h * u, h * v, h + (u * u + v * v) / 2])  # the flow stays irrotational
        return -np.array([ik * along_x + ik[:, None] * along_y, ik * head, ik[:, None] * head])

    state, dt = np.fft.fft2(np.array([1, 0, 0])[:, None, None] * depth(*np.meshgrid(x, x))), end / steps
    for _ in range(steps):
        a = rate(state)
        b = rate(state + dt / 2 * a)
        c = rate(state + dt / 2 * b)
        state += dt / 6 * (a + 2 * b + 2 * c + rate(state + dt * c))
    average = np.exp(2j * np.pi * np.outer(np.arange(cells) + 0.5, waves) / cells) * np.sinc(waves / cells) / points
    return (average @ state[0] @ average.T).real
