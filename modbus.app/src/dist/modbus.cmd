@echo off
rem Runs the modbus.jar beside this script. JAVA_HOME and JAVA_OPTS are honoured.
setlocal
set "JAVA=java"
if defined JAVA_HOME set "JAVA=%JAVA_HOME%\bin\java"
"%JAVA%" -Dsun.misc.unsafe.memory.access=allow %JAVA_OPTS% -jar "%~dp0modbus.jar" %*
exit /b %ERRORLEVEL%
