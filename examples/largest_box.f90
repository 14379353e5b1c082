! The box of largest volume x(1) x(2) x(3) whose corner lies on an ellipsoid with half-axes 1, 2 and 3.
module box
  use thalweg
  implicit none
  real(c_double), parameter :: axes(3) = [1, 2, 3]

contains

  integer(c_int) function volume(x, values, user_data) bind(c)
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(inout) :: values(*)
    type(c_ptr), value :: user_data
    values(1) = product(x(1:3))
    volume = 1
  end function

  integer(c_int) function volume_gradient(x, values, user_data) bind(c)
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(inout) :: values(*)
    type(c_ptr), value :: user_data
    values(1:3) = [x(2) * x(3), x(1) * x(3), x(1) * x(2)]
    volume_gradient = 1
  end function

  integer(c_int) function ellipsoid(x, values, user_data) bind(c)
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(inout) :: values(*)
    type(c_ptr), value :: user_data
    values(1) = sum((x(1:3) / axes)**2)
    ellipsoid = 1
  end function

  integer(c_int) function ellipsoid_jacobian(x, values, user_data) bind(c)
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(inout) :: values(*)
    type(c_ptr), value :: user_data
    values(1:3) = 2 * x(1:3) / axes**2
    ellipsoid_jacobian = 1
  end function

  ! The diagonal, and then the entries (2, 1), (3, 1) and (3, 2).
  integer(c_int) function hessian(x, objective_weight, y, values, user_data) bind(c)
    real(c_double), intent(in) :: x(*), y(*)
    real(c_double), value :: objective_weight
    real(c_double), intent(inout) :: values(*)
    type(c_ptr), value :: user_data
    values(1:6) = [2 * y(1) / axes**2, objective_weight * x(3:1:-1)]
    hessian = 1
  end function

end module

program largest_box
  use box
  implicit none
  type(c_ptr) :: solver
  real(c_double) :: objective, x(3), y(1), z(3), c(1)

  solver = thalweg_create(c_null_ptr)
  call expect_zero(thalweg_set_option(solver, "tol", "1e-9"))
  call expect_zero(thalweg_set_variables(solver, 3, axes / 2, 0 * axes, axes))
  call expect_zero(thalweg_set_objective(solver, 1, volume, volume_gradient))
  call expect_zero(thalweg_set_constraints(solver, 1, [1.0_c_double], [1.0_c_double], ellipsoid))
  call expect_zero(thalweg_set_jacobian(solver, 3, [1, 1, 1], [1, 2, 3], 1, ellipsoid_jacobian))
  call expect_zero(thalweg_set_hessian(solver, 6, [1, 2, 3, 2, 3, 3], [1, 2, 3, 1, 1, 2], 1, hessian))
  call expect_zero(thalweg_check_derivatives(solver, 1e-5_c_double))
  call expect_zero(thalweg_solve(solver))
  call expect_zero(thalweg_get_solution(solver, objective, x, y, z, c))
  print '(a, f6.4, a, 3f7.4)', "volume ", objective, " at", x
  if (thalweg_set_option(solver, "tol", "tight") == thalweg_error) print '(a)', thalweg_message(solver)
  call thalweg_destroy(solver)

contains

  subroutine expect_zero(code)
    integer(c_int), intent(in) :: code
    if (code == 0) return
    print '(a, i0, 2a)', "code ", code, ": ", thalweg_message(solver)
    stop 1
  end subroutine

end program
